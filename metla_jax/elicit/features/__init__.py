"""Minimal pairs show which features the speaker's language marks."""
