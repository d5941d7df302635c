"""Exact, ball and high-precision matrix arithmetic."""
