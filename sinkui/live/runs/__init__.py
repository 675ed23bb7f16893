"""Runs and their scenes, and the specs that describe both."""
