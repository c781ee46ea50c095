"""`qim check`: a verdict on each definition, from running it and from proving it."""
