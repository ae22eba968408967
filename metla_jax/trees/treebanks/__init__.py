"""Treebank files are read into one type of tree here."""
