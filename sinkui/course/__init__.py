"""Lessons as Markdown files: reading them, writing one from a view, and exporting a site."""
