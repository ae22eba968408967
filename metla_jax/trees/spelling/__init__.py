"""A tree's words become written text here, and written text becomes such words."""
