"""The next questions are those that the search's chains disagree on, or have never met."""
