"""The chains link the pieces of each pair, and then vote."""
