"""The paper's constants and bounds on one system."""
