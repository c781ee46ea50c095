"""Readers of what is no circuit: graphs, Hamiltonians, binary problems, noise models, devices and saved reports."""
