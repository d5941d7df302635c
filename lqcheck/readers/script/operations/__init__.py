"""What MATLAB's operators and built-in functions do to known values."""
