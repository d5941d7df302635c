"""The counterexample search: generate tight systems, push on the slack, shrink, confirm."""
