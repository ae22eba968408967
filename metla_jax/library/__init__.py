"""The public functions check their arguments here, and import what is slow only when they are called."""
