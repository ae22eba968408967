"""The symbolic grammar: its file format and its plain Python interpreters. Nothing here imports JAX."""
