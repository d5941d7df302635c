"""Lessons as Beamer slides."""
