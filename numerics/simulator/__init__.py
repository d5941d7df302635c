"""X beside X*: their dynamics, their exact steps, and long runs in bounded memory."""
