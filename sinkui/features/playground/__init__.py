"""The Playground: one algorithm on one small problem."""
