"""Algorithm 1 as a policy."""
