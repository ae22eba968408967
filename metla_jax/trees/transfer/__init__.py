"""Learns and applies transfer rules between dependency trees, and generates text from the result."""
