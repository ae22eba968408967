"""These clusterers put words that behave alike into one class."""
