"""A METLA-1 grammar is made of marker rules and context dictionaries."""
