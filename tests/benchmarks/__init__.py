"""`make bench`: each module measures qim beside a peer in one run, and states its target."""
