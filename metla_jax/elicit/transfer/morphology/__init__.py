"""The stems and affixes of the speaker's words are learned here."""
