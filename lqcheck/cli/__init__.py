"""The command line. Modules here import what computes only once a command runs."""
