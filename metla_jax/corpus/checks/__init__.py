"""These checks tell a user what is wrong with the pairs before training."""
