"""The confidence in each word of a translation is read from its derivation here."""

from metla_jax.rules.tracing.derivation import Step
from metla_jax.text.pieces import GLUE, join_pieces
from metla_jax.text.placeholders import STAND_IN

DOUBTFUL = 0.5  # Below this, a word is more likely wrong than right.


def word_confidences(root: Step) -> list[tuple[str, float]]:
    """Lists the words in the target's order, without numbers, marks and placeholders.

    Where the model has no figure for a word, it gets that of the least sure step that says a piece of it.
    """
    words: list[list[tuple[Step, str]]] = []
    for step, piece in root.speech():
        if piece is not None:
            if not (words and (piece.startswith(GLUE) or words[-1][-1][1].endswith(GLUE))):
                words.append([])
            words[-1].append((step, piece))
    texts = [join_pieces(piece for _, piece in word)[0] for word in words]
    return [
        (text, min(dict(step.word_confidences).get(text, step.confidence) for step, _ in word))
        for text, word in zip(texts, words, strict=True)
        if any(map(str.isalpha, text)) and not STAND_IN.search(text)
    ]
