"""What `regret` checks of a user's policy or log."""
