"""The questions come from the questionnaire or from the user's list, and are parsed here."""
