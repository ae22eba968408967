"""Optimisers and devices. Nothing here knows about language."""
