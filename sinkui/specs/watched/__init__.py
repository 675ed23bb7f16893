"""The views of what a notebook passes to `watch`. The app never builds one of these."""
