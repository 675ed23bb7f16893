"""Small transport problems and their plans, for Home, the Playground, Race and Relaxation."""
