"""All the models write their rules in this notation."""
