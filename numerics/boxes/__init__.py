"""Stability over a box of physical parameters, with proof and witness."""
