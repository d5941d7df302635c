"""What a command's template needs besides `result` and `words`, its module in `wording`.

A command that needs more has a module of its name here, whose `view(result)` gives the values.
The template has the command's name too, and sets `title`.
"""
