"""Reads users' files as sentence pairs and word lists. Nothing here imports JAX."""
