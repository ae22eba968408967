"""Every translator takes sentences apart, and puts them together again, through this package."""
