"""One module for each command, whose `view(result)` gives its template what it needs.

The template, of the same name, sets `title`. `words` is the command's module in `wording`.
"""
