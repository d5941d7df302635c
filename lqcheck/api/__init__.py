"""One function and one result object per command."""
