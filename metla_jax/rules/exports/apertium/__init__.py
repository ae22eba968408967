"""A rules file is exported here as an Apertium language pair."""
