"""Building a spec from a link's settings and files."""
