"""The compiler. `driver` takes a circuit through `optimise`, `route` and `translate`, and has each step verified."""
