"""From a corpus and settings to a run folder."""
