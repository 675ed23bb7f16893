"""Parameter maps: one run for each cell of a plane of two sliders."""
