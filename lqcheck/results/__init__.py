"""The frozen answers of the commands, one module for each."""
