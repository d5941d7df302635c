"""The statements for all systems: derivations and counterexample searches."""
