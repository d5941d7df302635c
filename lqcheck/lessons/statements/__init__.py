"""The twelve lessons: one file for each statement of the paper."""
