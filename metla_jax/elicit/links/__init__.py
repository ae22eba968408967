"""The links between a question's words and its answer's are suggested and interpreted here."""
