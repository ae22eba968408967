"""A METLA-3 grammar is made of word classes that reorder, and senses that are chosen by context."""
