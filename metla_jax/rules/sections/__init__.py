"""A rules file may have these sections, whatever its model."""
