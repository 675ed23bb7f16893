"""What surrounds every page: navigation, layout, the lesson, the pins and the player's place."""
