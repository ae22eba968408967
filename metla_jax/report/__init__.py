"""The report describes a run in one HTML page."""
