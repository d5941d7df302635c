"""Reads systems as their owners keep them. Files are parsed, never executed."""
