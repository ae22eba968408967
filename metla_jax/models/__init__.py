"""Each model has a folder here, with its genome, kernel, moves, settings, stages and export to rules."""
