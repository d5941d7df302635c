"""Riccati equations, Jordan structure, stability radii, paths and Algorithm 1."""
