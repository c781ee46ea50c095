"""Lowering, inlining, counts and depth."""
