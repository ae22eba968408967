"""Translations are compared with their references here."""
