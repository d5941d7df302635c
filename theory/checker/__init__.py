"""A chain of steps, and the rules that may extend it."""
