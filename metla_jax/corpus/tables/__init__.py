"""Every format is read into one kind of table, and the two languages' columns are chosen from it."""
