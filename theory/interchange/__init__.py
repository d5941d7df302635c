"""The passage to and from SymPy: the chains' formulas go out, and users' identities come in."""
