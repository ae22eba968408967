"""A run keeps its clock, its folder and its checkpoints through these modules."""
