"""A project's folder keeps the answers, and the files that are learned from them."""
