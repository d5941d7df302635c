"""One file per statement, checked on one system."""
