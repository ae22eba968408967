"""A file of tree rules is read and written here."""
