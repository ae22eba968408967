"""METLA-4's grammars are read, written and run here, without JAX."""
