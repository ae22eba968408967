"""METLA-4 is learned here."""
