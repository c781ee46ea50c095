"""A layout, and its renderers."""
