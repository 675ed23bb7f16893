"""Densities on a grid and their barycenters, and gradient flows between point clouds."""
