"""A decision list is learned here: a list of rules, of which the first that fits is used."""
