"""Replicates: running them and fitting their rates."""
