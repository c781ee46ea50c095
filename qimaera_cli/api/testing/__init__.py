"""The runner of the `tests` in a file. A test sets up a circuit or a program, and makes claims about it."""
