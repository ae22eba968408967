"""From files to sentence pairs and tokens. Nothing here imports JAX."""
