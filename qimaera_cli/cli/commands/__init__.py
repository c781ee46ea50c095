"""One file a command. Its function `run` declares the flags, and its docstring is the help."""
