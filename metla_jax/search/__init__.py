"""The optimisers run on devices here, and know nothing of language."""
