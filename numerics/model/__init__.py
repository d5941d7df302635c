"""A system, and a policy that acts on it."""
