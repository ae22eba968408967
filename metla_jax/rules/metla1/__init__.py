"""METLA-1 as symbols: marker rules and context dictionaries."""
