"""Results as terminal text, at most 100 columns wide."""
