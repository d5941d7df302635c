"""Rational examples on which a step fails."""
