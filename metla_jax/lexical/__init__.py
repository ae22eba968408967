"""Several learners need word links, word classes, morphemes and decision lists, and find them here."""
