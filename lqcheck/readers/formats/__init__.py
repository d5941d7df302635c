"""Bytes to named values, one file per format."""
