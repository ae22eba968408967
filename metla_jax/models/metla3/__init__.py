"""METLA-3 reorders at boundaries that word classes mark, and has a decision list for each word."""
