"""What the user knows already comes into a run here: hints, and a grammar to start from."""
