"""New pairs are split here into the pieces that a METLA-3 grammar has already."""

from collections.abc import Iterable, Sequence

from metla_jax.lexical.bitext import Bitext
from metla_jax.lexical.morphemes.clitics import split_clitics
from metla_jax.lexical.morphemes.known_pieces import Splitter
from metla_jax.models.prepared import Prepared
from metla_jax.models.segmenting import Segmented, Splits, split_all
from metla_jax.rules.metla3.grammar import Grammar
from metla_jax.text.pieces import GLUE, is_unspaced
from metla_jax.text.tokens import fold

_SHORTEST_STEM = 4


def segment_as(grammar: Grammar, prepared: Prepared) -> Segmented:
    """Splits the pairs into the pieces that a grammar has already, as far as they go."""

    def folded(word: str) -> str:
        return fold(word, prepared.writing.source_dotless_i)

    sources = [
        grammar.tokens(s._replace(words=tuple(map(folded, s.words))), folded) for s in prepared.sources
    ]
    known = {piece for senses in grammar.dictionary.values() for sense in senses for piece in sense.phrase}
    targets = prepared.bitext.target
    splits = _into_known_pieces(targets.vocabulary[1:], known)
    return Segmented(
        Bitext.of(list(zip(sources, split_all(splits, targets.spelt), strict=True))), dict(grammar.splits), ()
    )


def _into_known_pieces(words: Sequence[str], known: set[str]) -> Splits:
    """Splits new words into known pieces. A word that they cannot spell is a new stem with known suffixes."""
    splitter, has_affixes = Splitter(known), any(GLUE in piece for piece in known)
    suffixes = sorted(
        (p for p in known if p.startswith(GLUE) and p[1:].isalpha()), key=lambda p: (-len(p), p)
    )
    clitics = split_clitics(words) if has_affixes else {}

    def peeled(stem: str) -> Iterable[str]:
        if stem in known or (found := splitter.split(stem)):
            return [stem] if stem in known else found or ()
        suffix = next(
            (s for s in suffixes if stem.endswith(s[1:]) and len(stem) - len(s) >= _SHORTEST_STEM - 1), None
        )
        return [*peeled(stem[: 1 - len(suffix)]), suffix] if suffix else [stem]

    return {
        word: splitter.split(word)
        or tuple(piece for part in clitics.get(word, [word]) for piece in peeled(part))
        for word in words
        if word not in known and (has_affixes or is_unspaced(word))
    }
