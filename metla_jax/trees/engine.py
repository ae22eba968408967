"""Tree rules translate a sentence here, whatever their model."""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from metla_jax.corpus.files.text_files import split_lines
from metla_jax.text.composing import compose
from metla_jax.text.items import Reader
from metla_jax.text.normalising import tidy
from metla_jax.text.passages import Passage, as_one_passage, read_passages
from metla_jax.text.said import Said
from metla_jax.text.tokens import fold
from metla_jax.trees.dot.decoder import GRAMMATICAL, PARTIAL, Candidate, Decoder
from metla_jax.trees.dot.fragments import Fragments
from metla_jax.trees.dot.translations import Derivation
from metla_jax.trees.evidence.triples import Triples
from metla_jax.trees.rules_file.grammar import TRANSFER
from metla_jax.trees.rules_file.loading import read_grammar
from metla_jax.trees.transfer.applying import Transferred, piece_of
from metla_jax.trees.transfer.facts import NOTHING
from metla_jax.trees.treebanks.brackets import read_trees
from metla_jax.trees.treebanks.sentence import Sentence
from metla_jax.trees.treebanks.tree import HEAD, MOST_WORDS, TOP, Tree, Word, words_of

# A tree has its quotation marks and its placeholders among its words.
_TREE_READER = Reader(knows=lambda _: True, translates=lambda _: True, has_links=False)
_MOST_PARSES = 3  # That τ translates.


class Translation(NamedTuple):
    """This is one of a sentence's translations, with how it came about."""

    text: str
    chance: float  # Its share among the sentence's translations.
    status: str
    derivations: tuple[Derivation, ...] = ()  # Of γ, or of the parse that τ took.
    source: Word | None = None  # The structure that was transferred.
    transferred: Transferred | None = None


class TreeEngine:
    """Runs a file of tree rules on one sentence or one tree at a time."""

    def __init__(self, rules: str, name: str = "rules") -> None:
        self.lines, self.grammar = split_lines(rules), (grammar := read_grammar(rules, name))
        source, target = map(frozenset, grammar.agreements)
        agreements = (source, target) if grammar.has("agreement") else None
        forms = grammar.tables["forms"] if grammar.model == "lfg-dot4" else None
        self._linked = Decoder(
            Fragments(grammar.fragments, grammar.model != "dot1"), grammar.lexicon, agreements, forms
        )
        self._parser = Decoder(
            Fragments(grammar.source_fragments), grammar.lexicon, agreements, is_monolingual=True
        )
        self._known = self._linked.fragments.words | self._parser.fragments.words | grammar.lexicon.keys()
        self._triples = Triples(grammar.triples)

    @property
    def needs_trees(self) -> bool:
        """Tells whether the rules cannot parse, and so must be given trees."""
        return self.grammar.model == TRANSFER

    def translate(self, given: Sentence | str) -> str:
        return self.translations(given)[0].text

    def word_for_word(self, given: Sentence | str) -> str:
        """Replaces each word, in place, by its usual translation."""
        if self.needs_trees and isinstance(given, Sentence):
            rules = (
                (leaf, self.grammar.tables["words"].find({"word": leaf.lemma}))
                for leaf in given.parses[0].leaves
            )
            return " ".join(
                piece_of(rule.result).word if rule else leaf.word
                for leaf, rule in rules
                if not rule or rule.result != NOTHING
            )
        lexicon = self.grammar.lexicon
        return " ".join(
            said
            for word in self._words(given)
            for said in (lexicon[self._key(word)].words if self._key(word) in lexicon else [word])
        )

    def _words(self, given: Sentence | str) -> list[str]:
        if isinstance(given, Sentence):
            return [leaf.word for leaf in given.parses[0].leaves]
        return self.grammar.surface.words(tidy(given), self._known, self.grammar.writing.letters)

    def _key(self, word: str) -> str:
        return fold(word, self.grammar.writing.source_dotless_i)

    def translations(self, given: Sentence | str) -> list[Translation]:
        """Returns all the translations that were found, the likeliest first."""
        text = given.text if isinstance(given, Sentence) else given
        tree_reader = _TREE_READER._replace(letters=self.grammar.writing.letters)
        passages = read_passages(text, self._reader if isinstance(given, str) else tree_reader)
        if not passages or (isinstance(given, Sentence) and not self._words(given)):
            return [Translation(text, 1.0, GRAMMATICAL)]
        if isinstance(given, Sentence):
            return self._translations(given, as_one_passage(passages))
        found = [self._translations(passage.plain_text(), passage) for passage in passages]
        if len(found) == 1:
            return found[0]
        best = [translations[0] for translations in found]
        status = next((part.status for part in best if part.status != GRAMMATICAL), GRAMMATICAL)
        derivations = tuple(derivation for part in best for derivation in part.derivations)
        return [
            Translation(
                "".join(part.text for part in best),
                math.prod(part.chance for part in best),
                status,
                derivations,
            )
        ]

    def _translations(self, given: Sentence | str, passage: Passage) -> list[Translation]:
        if not (words := self._words(given)):
            return [Translation(passage.text, 1.0, GRAMMATICAL)]
        if len(words) > MOST_WORDS:
            parts = [
                self.translate(" ".join(words[at : at + MOST_WORDS // 2]))
                for at in range(0, len(words), MOST_WORDS // 2)
            ]
            return [Translation(self._written(" ".join(parts).split(), passage), 1.0, PARTIAL)]
        keys = list(map(self._key, words))
        by_tau = self._by_tau(given, passage, words, keys) if self.grammar.has("words") else []
        candidates = self._linked.candidates(words, keys) if self.grammar.has("fragments") else []
        by_gamma = [
            Translation(
                self._written(candidate.words, passage),
                candidate.chance,
                candidate.status,
                candidate.derivations,
            )
            for candidate in candidates
        ]
        if by_tau and by_gamma:
            # τ has few candidates, so their share says little. They count by how reliable their rules were.
            by_tau = [
                found._replace(chance=found.chance * found.transferred.chance)
                for found in by_tau
                if found.transferred
            ]
            by_gamma = [found._replace(chance=found.chance * (found.status != PARTIAL)) for found in by_gamma]
        return _merged([*by_gamma, *by_tau])

    def _by_tau(
        self, given: Sentence | str, passage: Passage, words: Sequence[str], keys: Sequence[str]
    ) -> list[Translation]:
        """Translates each parse by the transfer rules, τ. The other way, γ, is by linked fragments."""
        if isinstance(given, Sentence):
            tops = list(map(words_of, given.parses))
            parses = [
                (top, Candidate((), chance, GRAMMATICAL, ()))
                for top, chance in zip(tops, self._triples.chances(tops), strict=True)
            ]
        else:
            parses = [
                (words_of(_tree_of(parse)), parse)
                for parse in self._parser.candidates(words, keys)[:_MOST_PARSES]
            ]
        translations = []
        for top, parse in parses:
            done = Transferred(top, self.grammar.tables, self.grammar.classes, self._features)
            status = PARTIAL if done.unknown or not done.words else parse.status
            translations.append(
                Translation(
                    self._written(done.words or words, passage),
                    parse.chance,
                    status,
                    parse.derivations,
                    top,
                    done,
                )
            )
        return translations

    def _written(self, words: Sequence[str], passage: Passage) -> str:
        writing = self.grammar.writing
        return compose(list(map(Said, self.grammar.surface.joined(words, writing.clitics))), passage, writing)

    @cached_property
    def _reader(self) -> Reader:
        def knows(word: str) -> bool:
            return self._key(word) in self._known or self._key(word) in self.grammar.surface.splits

        return Reader(self.grammar.writing.letters, knows, knows, has_links=False)

    @cached_property
    def _features(self) -> dict[str, list[str]]:
        """Lists the features that the rules give to each tag."""
        names = defaultdict[str, dict[str, None]](dict)
        for conditions in (dict(rule.conditions) for rule in self.grammar.tables["features"].rules):
            names[conditions.get("tag", "")] |= {conditions.get("feature", ""): None}
        return {tag: list(features) for tag, features in names.items()}


def _tree_of(parse: Candidate) -> Tree:
    """Returns a parse as one tree. The pieces of a partial parse are made to depend on its largest."""
    pieces = tuple(read_trees(" ".join(parse.words)))
    if pieces[0].label == TOP:
        return pieces[0]
    largest = max(pieces, key=lambda piece: len(piece.leaves))
    for piece in pieces:
        piece.function = HEAD if piece is largest else "dep"
    return Tree(TOP, children=(Tree("X", "root", children=pieces),))


def _merged(translations: Sequence[Translation]) -> list[Translation]:
    """Adds up the chances of equal texts, and returns them as shares, the largest first."""
    found: dict[str, Translation] = {}
    for translation in translations:
        first = found.setdefault(translation.text, translation._replace(chance=0.0))
        found[translation.text] = first._replace(chance=first.chance + translation.chance)
    total = sum(translation.chance for translation in found.values())
    shares = (
        translation._replace(chance=translation.chance / total if total else 1 / len(found))
        for translation in found.values()
    )
    return sorted(shares, key=lambda translation: -translation.chance)
