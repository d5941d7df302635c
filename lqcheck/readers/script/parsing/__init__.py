"""From MATLAB text to a syntax tree."""
