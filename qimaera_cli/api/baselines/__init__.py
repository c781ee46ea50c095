"""The counts of many files, and their comparison with a saved report."""
