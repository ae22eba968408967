"""Transfer rules are learned here from linked answers, and written as patterns."""
