"""METLA-1 has one marker rule for each symbol, and parses from the top down (Juola 1995, §25)."""
