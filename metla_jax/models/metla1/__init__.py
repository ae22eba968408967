"""METLA-1: one marker rule for each symbol, parsed from the top down (Juola 1995, §25)."""
