"""Linear flows and Lyapunov equations, in doubles."""
