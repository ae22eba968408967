"""One folder for each model: its genome, kernel, moves, and the way from a genome to rules."""
