"""Symbolic grammars are read, written and interpreted here, in plain Python. Nothing here imports JAX."""
