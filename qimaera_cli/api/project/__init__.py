"""The folders around a file: the settings that hold for it, and the patterns that leave it out of a search."""
