"""These aligners find which words of the two languages translate each other."""
