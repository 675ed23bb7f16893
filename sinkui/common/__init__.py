"""Helpers for every layer: paths, text, figures, HTTP headers, and Streamlit's private names."""
