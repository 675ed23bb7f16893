"""The Color page: one photo takes the colors of another."""
