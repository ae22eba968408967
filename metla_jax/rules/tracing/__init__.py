"""A translation is traced back to the lines that made it."""
