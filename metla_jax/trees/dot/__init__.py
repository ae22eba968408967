"""Data-oriented translation: linked fragments, with or without functional structures."""
