"""Checking a caller's own algorithm, and naming its mistakes."""
