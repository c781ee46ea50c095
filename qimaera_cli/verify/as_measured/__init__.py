"""`qim equiv --as-measured`: whether anyone's compilation of a circuit gives the same outcomes, at some layout.

`comparison` takes each file as a `side`, and puts the layouts of `layout_guesses` and `layout_search` to the `proofs`.
"""
