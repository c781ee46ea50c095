"""The language server of `qim lsp`.

`server` speaks the protocol, and only it imports pygls. It reads no user's text itself: `diagnostics` and `queries` do,
in the processes of `workers`, which can be killed.
"""
