"""Equivalence of programs with control flow, block by block.

`plain_steps` takes out what depends on how a program was written, `pairing` matches the effects of the two, and
`comparison` proves the gates between those equal. For a compiled program, `placed` first undoes the routing.
"""
