"""These modules list a rules file's errors, its entries, and the lines that can never fire."""
