"""`[guesses]` says which word an unknown one is like, by its neighbours and its ending (Juola 1995, §34)."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from metla_jax.corpus.checks.learnable import LONGEST_SENTENCE
from metla_jax.rules.interpreter import Fold, Interpreter
from metla_jax.rules.notation.lines import ARROW, Line, aligned, quote
from metla_jax.rules.sections.new_words import NewWord
from metla_jax.rules.tracing.novel import Novel, stand_in
from metla_jax.text.pieces import GLUE
from metla_jax.text.tokens import is_mark

EDGE = " "  # No word holds a space.
_HERE, _KIND, _EDGES = "_", "@", ("<start>", "<end>")
_MOST_PARSES = 100
_EXAMPLE = "the _ing -> building"
_GUIDE = """\
[guesses]
# An unknown word is copied, and goes where the word after the first fitting arrow would go.
# _ is the unknown word, _ing one that ends in 'ing', and @dog any word that behaves as 'dog' does."""


class Neighbour(NamedTuple):
    """A cue names this word or, with `is_kind`, any word that behaves as it does."""

    word: str
    is_kind: bool = False


class Cue(NamedTuple):
    """A cue describes an unknown word by its ending and its neighbours. A side left out fits anything."""

    before: Neighbour | None = None
    ending: str = ""
    after: Neighbour | None = None


@dataclass(frozen=True)
class Guesses:
    """Places unknown words. `lines` gives, for each cue, the known word that such a word is like."""

    grammar: Interpreter
    lines: Mapping[Cue, str]

    def placing(self, tokens: Sequence[str], new_words: Mapping[str, NewWord], fold: Fold) -> list[str]:
        """Returns the tokens, with a `Novel` for each that the grammar lacks."""
        placed, doubtful = list(tokens), []
        for at, token in enumerate(tokens):
            if token in self.grammar.translated or token.startswith(EDGE):
                continue
            said, like = new_words.get(fold(token), (None, None))
            like = like or (token if token in self.grammar.vocabulary else "")
            if said is not None or not like:
                listed = [("new word", fold(token), new_words[fold(token)])] if said is not None else []
                placed[at] = Novel(token, like, said, is_guess=not like).because(*listed)
            doubtful += [at] * (not like and not is_mark(token))
        options = {}
        for at in reversed(doubtful):  # Each guess is context for the word before it.
            said, reasons = new_words.get(fold(tokens[at]), (None,))[0], getattr(placed[at], "rules", ())
            if lines := self._likes(placed, at, fold(tokens[at])):
                options[at] = [
                    Novel(tokens[at], like, said).because(*reasons, ("guess", cue, like))
                    for cue, like in lines
                ]
                placed[at] = options[at][0]
        return self._with_fullest_parse(placed, options) if options else placed

    def _with_fullest_parse(self, tokens: list[str], options: Mapping[int, Sequence[Novel]]) -> list[str]:
        """Takes the first guesses, unless later ones leave fewer fragments."""

        def placed(ranks: Sequence[int]) -> list[str]:
            chosen = {at: guesses[rank] for (at, guesses), rank in zip(options.items(), ranks, strict=True)}
            return [chosen.get(at, token) for at, token in enumerate(tokens)]

        first = placed([0] * len(options))
        if len(tokens) > LONGEST_SENTENCE or self.grammar.fragments(first) == 1:
            return first
        ranks = itertools.islice(
            itertools.product(*(range(len(guesses)) for guesses in options.values())), _MOST_PARSES
        )
        return min(map(placed, sorted(ranks, key=sum)), key=self.grammar.fragments)

    @cached_property
    def typical_words(self) -> list[str]:
        """Lists a word of each kind, the largest kinds first."""
        kinds = defaultdict(list)
        for word in [*self.lines.values(), *sorted(self.grammar.vocabulary)]:
            if is_plain(word) and word in self.grammar.translated:
                kinds[self.grammar.kind_of(word)].append(word)
        return [words[0] for words in sorted(kinds.values(), key=len, reverse=True)]

    def _likes(self, tokens: Sequence[str], at: int, word: str) -> list[tuple[Cue, str]]:
        """Picks a line for each kind of word: from those that fit, and then, if any do, from the rest."""

        def fits(wanted: Neighbour | None, found: str) -> bool:
            if wanted is None or not wanted.is_kind:
                return wanted is None or wanted.word == found
            return found in self.grammar.vocabulary and self._kind(found) == self._kind(wanted.word)

        before, after = neighbours(tokens, at)
        likes = [
            (cue, like)
            for cue, like in self.lines.items()
            if word.endswith(cue.ending) and fits(cue.before, before) and fits(cue.after, after)
        ]
        kinds: dict[Hashable, tuple[Cue, str]] = {}
        for cue, like in [*likes, *self.lines.items()] if likes else ():
            kinds.setdefault(self._kind(like), (cue, like))
        return list(kinds.values())

    def _kind(self, word: str) -> Hashable:
        return self.grammar.kind_of(word)[0]


def neighbours(tokens: Sequence[str], at: int) -> tuple[str, str]:
    """Returns the words that count as standing before and after a token, or EDGE at an end."""
    before, after = (tokens[near] if 0 <= near < len(tokens) else EDGE for near in (at - 1, at + 1))
    return stand_in(before), EDGE if after.startswith(EDGE) else stand_in(after)


def is_plain(word: str) -> bool:
    """Tells whether this is an ordinary word, and no affix, mark or edge."""
    return bool(word) and not (GLUE in word or word.startswith(EDGE) or is_mark(word))


def format_guesses(lines: Mapping[Cue, str]) -> list[str]:
    def side(neighbour: Neighbour | None, edge: str) -> list[str]:
        if neighbour is None or neighbour.word == EDGE:
            return [edge] * (neighbour is not None)
        word = neighbour.word
        return [_KIND + word if neighbour.is_kind else quote(word, [word] * (word[0] in "_@<"))]

    rows = (
        (
            " ".join([*side(cue.before, _EDGES[0]), _HERE + cue.ending, *side(cue.after, _EDGES[1])]),
            quote(like),
        )
        for cue, like in lines.items()
    )
    return ["", *_GUIDE.splitlines(), *aligned(rows)] if lines else []


def parse_guesses(lines: Iterable[Line], grammar: Interpreter, fold: Fold) -> Guesses:
    """Reads the section. A line that names a word since removed is skipped, so that it blocks no edit."""
    found: dict[Cue, str] = {}
    for line in lines:
        before = None if _begins(line, _HERE) else _neighbour(line, _EDGES[0], fold)
        if not _begins(line, _HERE):
            raise line.unexpected(f"'{_HERE}' for the unknown word", _EXAMPLE)
        ending = fold(line.word("a word", _EXAMPLE)[1:])
        cue = Cue(before, ending, None if line.at(ARROW) else _neighbour(line, _EDGES[1], fold))
        line.expect(ARROW, _EXAMPLE)
        like = fold(line.word("a word that the rules know", _EXAMPLE))
        line.finish(_EXAMPLE)
        line.meaning = "guess", cue, like
        kinds = (side.word for side in (cue.before, cue.after) if side and side.is_kind)
        if grammar.vocabulary.issuperset([like, *kinds]):
            found.setdefault(cue, like)
    return Guesses(grammar, found)


def _begins(line: Line, sign: str) -> bool:
    return (
        line.at_word()
        and line.tokens[line.position].kind == "bare"
        and line.tokens[line.position].text[0] == sign
    )


def _neighbour(line: Line, edge: str, fold: Fold) -> Neighbour:
    if line.accept(edge):
        return Neighbour(EDGE)
    is_kind = _begins(line, _KIND)
    return Neighbour(fold(line.word(f"a word or '{ARROW}'", _EXAMPLE)[is_kind:]), is_kind)
