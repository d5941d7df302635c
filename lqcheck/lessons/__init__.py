"""What each statement says and why it is true, for a student."""
