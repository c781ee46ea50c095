"""The interpreter and its backends."""
