"""The mean regret and error of Algorithm 1, computed without running it."""
