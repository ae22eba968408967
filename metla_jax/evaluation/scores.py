"""Translations are scored against their references: exact matches, edits, and sacreBLEU's chrF and BLEU."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import regex
from rapidfuzz.distance import Indel
from sacrebleu.metrics import BLEU, CHRF

from metla_jax.corpus.reading import Case
from metla_jax.errors import InputError, suggest
from metla_jax.evaluation.comparing import Comparer
from metla_jax.rules.translator import Translator
from metla_jax.text.normalising import normalise
from metla_jax.text.pieces import is_unspaced, lacks_spaces, units

# sacreBLEU's others download a model.
_TOKENIZERS = "13a", "intl", "zh", "char", "none", "ja-mecab", "ko-mecab"
_HAN, _KANA = regex.compile(r"\p{Han}"), regex.compile(r"[\p{Hiragana}\p{Katakana}]")


class Scores(NamedTuple):
    """These are the figures of one translator on one test set."""

    exact: float  # Percent of the sentences.
    edit_distance: float  # Words to insert or delete, per sentence, to reach the nearest reference.
    chrf: float
    bleu: float


class Scorer:
    """Scores without letter case and punctuation or, if `standard`, as sacreBLEU does by default.

    `tokenize` names sacreBLEU's tokenizer for the standard BLEU. By default, it suits the references' script.
    """

    def __init__(self, cases: Sequence[Case], standard: bool = False, tokenize: str | None = None) -> None:
        if tokenize is not None and not standard:
            raise InputError("a tokenizer serves only the standard scores", "Ask for those too.")
        written = [reference for case in cases for reference in case.references]
        comparer, self._counts_letters = Comparer.of(written), lacks_spaces(written)
        self._sources = [case.source for case in cases]
        self._prepared: Callable[[str], str] = str if standard else comparer.plain
        self._references = [list(map(self._prepared, case.references)) for case in cases]
        most = max(map(len, self._references))
        streams: list = [[row[n] if n < len(row) else None for row in self._references] for n in range(most)]
        self._chrf = CHRF(references=streams, lowercase=not standard)
        if standard:
            self._bleu, text = _standard_bleu(streams, tokenize or _tokenizer_for(written)), "as it is"
        else:
            tokenize = _tokenizer_for(written) if self._counts_letters else "none"
            self._bleu = BLEU(references=streams, lowercase=True, tokenize=tokenize, effective_order=True)
            kept = [
                sign
                for sign in dict.fromkeys(comparer.letters)
                if any(sign in r for r, *_ in self._references)
            ]
            text = "lower case, no punctuation" + f", but {' '.join(kept)} as a letter" * bool(kept)
        self.signatures = {
            "text": text + "; edits count letters" * self._counts_letters,
            "chrf": str(self._chrf.get_signature()),
            "bleu": str(self._bleu.get_signature()),
        }

    def score(self, translator: Translator) -> Scores:
        """Translates the sources, and scores the result."""
        return self.score_texts(map(translator.translate, self._sources))

    def score_texts(self, translations: Iterable[str]) -> Scores:
        """Scores one translation for each case."""
        outputs = list(map(self._prepared, translations))
        distances = [
            min(Indel.distance(self._units(output), self._units(reference)) for reference in references)
            for output, references in zip(outputs, self._references, strict=True)
        ]
        return Scores(
            exact=round(100 * distances.count(0) / len(distances), 1),
            edit_distance=round(sum(distances) / len(distances), 2),
            chrf=round(self._chrf.corpus_score(outputs, None).score, 1),
            bleu=round(self._bleu.corpus_score(outputs, None).score, 1),
        )

    def _units(self, text: str) -> list[str]:
        words = normalise(text).split()
        return [unit for word in words for unit in units(word)] if self._counts_letters else words


def _tokenizer_for(references: Sequence[str]) -> str:
    """Returns sacreBLEU's tokenizer for Chinese, letters for other unspaced scripts, or else its default."""

    def mostly(has: Callable[[str], object]) -> bool:
        return 2 * sum(bool(has(reference)) for reference in references) > len(references)

    if not mostly(is_unspaced):
        return BLEU.TOKENIZER_DEFAULT
    return "zh" if mostly(_HAN.search) and not mostly(_KANA.search) else "char"


def _standard_bleu(streams: list, tokenize: str) -> BLEU:
    if tokenize not in _TOKENIZERS:
        raise InputError(f"there is no tokenizer '{tokenize}'", suggest(tokenize, _TOKENIZERS))
    try:
        return BLEU(references=streams, tokenize=tokenize)
    except RuntimeError:
        remedy = f'Run: pip install "sacrebleu[{tokenize[:2]}]"'
        raise InputError(f"the tokenizer {tokenize} is not installed", remedy) from None
