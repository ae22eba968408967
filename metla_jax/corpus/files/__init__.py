"""Users' files are opened, decoded and safely replaced here, whatever they hold."""
