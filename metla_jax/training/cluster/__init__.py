"""A run is fitted to its devices here, and joins its other processes."""
