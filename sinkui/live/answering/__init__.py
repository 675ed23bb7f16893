"""Answering one session's player: slices, previews and downloads."""
