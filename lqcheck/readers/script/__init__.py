"""The MATLAB interpreter."""
