"""This package builds a translator with a speaker, after Probst and others (controlled elicitation)."""
