"""Matrix terms and claims, and their rewriting."""
