"""Scores for translations. Letter case and punctuation are ignored."""

import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rapidfuzz.distance import Indel
from sacrebleu.metrics import BLEU, CHRF

from metla_jax.corpus.reading import Case
from metla_jax.rules.translator import Translator
from metla_jax.text.tokens import fold


class Scores(NamedTuple):
    exact: float  # Percent of the sentences.
    edit_distance: float  # Words to insert or delete, per sentence, to reach the nearest reference.
    chrf: float
    bleu: float


class Scorer:
    def __init__(self, cases: Sequence[Case]) -> None:
        self._sources = [case.source for case in cases]
        self._references = [[plain(reference) for reference in case.references] for case in cases]
        most = max(map(len, self._references))
        streams: list = [[own[n] if n < len(own) else None for own in self._references] for n in range(most)]
        self._chrf = CHRF(references=streams)
        self._bleu = BLEU(references=streams, tokenize="none", effective_order=True)

    @property
    def signatures(self) -> dict[str, str]:
        return {
            "text": "lower case, no punctuation",
            "chrf": str(self._chrf.get_signature()),
            "bleu": str(self._bleu.get_signature()),
        }

    def score(self, translator: Translator) -> Scores:
        return self.score_texts(map(translator.translate, self._sources))

    def score_texts(self, translations: Iterable[str]) -> Scores:
        outputs = list(map(plain, translations))
        distances = [
            min(Indel.distance(output.split(), reference.split()) for reference in references)
            for output, references in zip(outputs, self._references, strict=True)
        ]
        return Scores(
            exact=round(100 * distances.count(0) / len(distances), 1),
            edit_distance=round(sum(distances) / len(distances), 2),
            chrf=round(self._chrf.corpus_score(outputs, None).score, 1),
            bleu=round(self._bleu.corpus_score(outputs, None).score, 1),
        )


def plain(text: str) -> str:
    """Dotted and dotless i are merged, so that no language's casing needs to be known."""
    letters = (
        " " if unicodedata.category(letter)[0] == "P" else letter for letter in fold(text).replace("ı", "i")
    )
    return " ".join("".join(letters).split())
