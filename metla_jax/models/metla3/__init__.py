"""METLA-3: reordering at boundaries that word classes mark, and a decision list for each word."""
