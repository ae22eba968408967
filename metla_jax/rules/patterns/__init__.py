"""Translates with Prószéky's MetaMorpho pattern pairs: it parses bottom up, and reads out top down."""
