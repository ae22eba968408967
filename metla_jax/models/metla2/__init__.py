"""METLA-2 is a categorial grammar, parsed from the bottom up (Juola 1995, §29)."""
