"""The charts that several features use, and still pictures for a notebook."""
