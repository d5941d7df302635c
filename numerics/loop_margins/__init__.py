"""Gain, phase, disk and delay margins of a loop, and its longest sample period."""
