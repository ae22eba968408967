"""Does data-oriented translation, with linked fragments, and with or without functional structures."""
