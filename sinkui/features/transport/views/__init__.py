"""The pictures of a transport plan."""
