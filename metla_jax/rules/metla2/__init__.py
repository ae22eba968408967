"""METLA-2 as symbols: frames, and the senses of words."""
