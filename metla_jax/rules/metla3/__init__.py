"""METLA-3 as symbols: word classes that reorder, and senses chosen by context."""
