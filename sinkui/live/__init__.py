"""Live runs: Python computes them in slices, and one player in the browser shows them.

Nothing here knows of Streamlit, of Starlette, or of any particular view.
"""
