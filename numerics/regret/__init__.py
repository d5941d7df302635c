"""Theorem 3's terms, on stored paths and in expectation."""
