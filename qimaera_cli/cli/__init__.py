"""The commands: parse flags, call, render. The only package that prints or exits."""
