"""Transfer rules, learned from linked answers and written as patterns."""
