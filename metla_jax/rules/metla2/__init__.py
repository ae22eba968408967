"""A METLA-2 grammar is made of frames, and the senses of words."""
