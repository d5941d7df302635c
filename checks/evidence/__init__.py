"""Runs and models that several statements share."""
