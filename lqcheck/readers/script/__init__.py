"""An interpreter for the MATLAB that sets up a linear plant. It touches nothing outside itself.

`parsing` turns text into a syntax tree, which the `interpreter` follows, by `operations` on exact
`values`. What it does not understand becomes an `Unknown`, which spreads to whatever depends on
it. So a matrix is either what MATLAB would hold, or a refusal that names a line. `design` reads a
system from a call such as lqr(A, B, Q, R), and `by_name` from a script that has no such call.
"""
