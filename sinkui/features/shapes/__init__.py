"""The Shapes page: barycenters, and a cloud's gradient flow."""
