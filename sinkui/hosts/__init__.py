"""Where a player lives. A host gives it a `Page`, and carries its requests."""
