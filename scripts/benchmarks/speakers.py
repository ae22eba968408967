"""Simulates speakers of invented languages. Each reads a question's parse, and answers with links."""

import random
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from typology import Language

from metla_jax.elicit.answers import Answer, Question, Translation
from metla_jax.elicit.questions.questionnaire import Questionnaire
from metla_jax.elicit.questions.source_grammar import Node

BACK, FRONT = "aou", "eiy"


class Word(NamedTuple):
    text: str
    places: tuple[int, ...] = ()  # The source words that it is linked to.


class Thing(NamedTuple):
    """A thing has the features of a noun phrase that other words agree with."""

    person: str = "3"
    number: str = "singular"
    gender: int = 0
    sex: str = ""
    is_definite: bool = True
    is_animate: bool = True
    pronoun: tuple[int, ...] = ()


@dataclass
class Speaker:
    """A speaker invents a vocabulary from the seed. A share of its answers has a synonym for one word."""

    language: Language
    questionnaire: Questionnaire
    seed: int = 0
    synonyms: float = 0.0
    _made: dict[tuple, str] = field(default_factory=dict)
    _varied: Node | None = None

    def answer(self, question: Question) -> Answer:
        tree = self.questionnaire.tree(question)
        assert tree, question
        dice = self._dice("synonym", question)
        content = [leaf for leaf in tree.leaves if leaf.category in ("N", "V", "ADJ")]
        self._varied = dice.choice(content) if content and dice.random() < self.synonyms else None
        words = [word for word in self._say(tree) if word.text]
        links = tuple((at, to) for to, word in enumerate(words) for at in word.places)
        text = " ".join(word.text for word in words)
        if question.text[-1] in ".?":
            text = text.capitalize() + question.text[-1]
        return Answer(question, (Translation(text, links),))

    def _dice(self, *key: object) -> random.Random:
        return random.Random(zlib.crc32(repr((self.language.name, self.seed, key)).encode()))

    def _morpheme(self, *key: object, syllables: int = 1) -> str:
        """Returns a form that no earlier question affects. Two may sound alike by chance, as in real life."""
        if key not in self._made:
            dice = self._dice(*key)
            vowels = (
                BACK
                if self.language.harmony and (syllables == 1 or dice.random() < 0.5)
                else BACK + FRONT[:2]
            )
            vowels = FRONT if self.language.harmony and len(vowels) > 3 else vowels
            letters = [dice.choice("ptkbdgmnslrvhz") + dice.choice(vowels) for _ in range(syllables)]
            self._made[key] = "".join(letters) + dice.choice(["", *"nslrkm"])
        return self._made[key]

    def _stem(self, leaf: Node, *key: object) -> Word:
        dice = self._dice("length", leaf.lemma)
        syllables = dice.choice([2, 2, 3]) if leaf.category in ("N", "V", "ADJ", "NUM") else 2
        return Word(
            self._morpheme(*key or [leaf.lemma], leaf is self._varied, syllables=syllables), leaf.places
        )

    def _marked(
        self, words: Sequence[Word], way: str, *key: object, links: tuple[int, ...] = ()
    ) -> list[Word]:
        """Adds a particle, or an affix on the word that has the stem, which is the first with links."""
        words = list(words)
        if way in ("before", "after"):
            particle = Word(self._morpheme(*key, syllables=2)[:-1], links)
            return [particle, *words] if way == "before" else [*words, particle]
        if way and (stems := [at for at, word in enumerate(words) if word.places]):
            word, affix = words[stems[0]], self._morpheme(*key)
            if self.language.harmony and set(word.text) & set(FRONT):
                affix = affix.translate(str.maketrans(BACK, FRONT))
            text = affix + word.text if way == "prefix" else word.text + affix
            words[stems[0]] = Word(text, word.places + links)
        return words

    def _say(self, tree: Node) -> list[Word]:
        if tree.category == "S":
            return self._clause(tree)
        if tree.category == "V":
            return self._marked([self._stem(tree.leaves[0])], "suffix", "infinitive")
        if tree.category == "ADJ":
            return self._adjective(tree, Thing())
        if tree.category == "NUM":
            return [self._stem(tree)]
        return self._noun_phrase(tree, "")[0]

    def _number(self, number: str) -> str:
        numbers = ("singular", "plural", "dual", "paucal")[: self.language.numbers]
        return number if number in numbers else "plural"

    def _gender(self, leaf: Node, count: int) -> int:
        """Two genders follow sex, and more than three put all people in the first."""
        features = dict(leaf.production.pattern.features)
        if features.get("animacy", "human") == "human":
            return int(1 < count <= 3 and features.get("sex") == "female")
        return self._dice("gender", count, leaf.lemma).randrange(count > 3, max(count, 1))

    def _persona(self, thing: Thing, with_gender: bool) -> tuple:
        person = "1" if thing.person == "inclusive" and not self.language.clusivity else thing.person
        number = "plural" if thing.number == "paucal" else thing.number
        return person, number, thing.gender if with_gender and person in ("2", "3") else 0

    def _agreeing(self, words: Sequence[Word], thing: Thing) -> list[Word]:
        return self._marked(words, self.language.concord, "concord", thing.gender, thing.number)

    def _adjective(self, leaf: Node, thing: Thing) -> list[Word]:
        words = [self._stem(leaf)]
        if leaf.features.get("degree"):
            words = self._marked(words, self.language.comparative, "more")
        return self._agreeing(words, thing)

    def _pronoun(self, leaf: Node, prefix: str = "") -> tuple[Word, Thing]:
        person, number, sex = (
            dict(leaf.production.pattern.features).get(prefix + n, "") for n in ("person", "number", "sex")
        )
        kind = "you" if person == "2" else "" if person != "3" else "he" if number == "singular" else "they"
        gender = int(sex == "female" and 1 < self.language.genders <= 3)
        thing = Thing(str(person), self._number(str(number)), gender, str(sex), pronoun=leaf.places)
        key = *self._persona(thing, False), sex if kind in self.language.pronoun_genders else ""
        return self._stem(leaf, prefix, *key), thing

    def _noun_phrase(self, node: Node, role: str) -> tuple[list[Word], Thing]:
        language, parts = self.language, _parts(node)
        if "PRON" in parts:
            word, thing = self._pronoun(parts["PRON"])
            return self._in_case([word], role, thing, ("prefix", "suffix", "before", "after")), thing
        noun, determiner = parts["N"], parts.get("DET")
        said = {**noun.features, **(determiner.features if determiner else {})}
        is_animate, is_definite = said["animacy"] == "human", said.get("definiteness") == "definite"
        thing = Thing(
            "3",
            self._number(said["number"]),
            self._gender(noun, language.genders),
            "",
            is_definite,
            is_animate,
        )
        is_counted = thing.number != "singular" and (is_animate or language.plural_of_things)
        head, slots = [self._stem(noun)], dict[str, list[Word]]()
        if language.noun_shows_gender:
            head = self._marked(head, language.plural, "class", thing.gender, thing.number)
        elif is_counted and language.plural in ("prefix", "suffix"):
            head = self._marked(head, language.plural, "number", thing.gender, thing.number)
        owner = None
        if "owner" in parts:
            slots["G"], owner = self._noun_phrase(parts["owner"], "owner")
        elif "POSS" in parts:
            word, owner = self._pronoun(parts["POSS"], "owner-")
            slots["G"] = [] if language.possessed else self._agreeing([word], thing)
        if owner:
            head = self._marked(
                head, language.possessed, "owner", *self._persona(owner, False), links=owner.pronoun
            )
        article = determiner.places if determiner and "deixis" not in said else ()
        if language.articles == "suffix" and is_definite:
            head = self._marked(head, "suffix", "definite", links=article)
        slots["N"] = self._in_case(head, role, thing, ("prefix", "suffix"))
        if determiner and "deixis" in said:
            slots["D"] = self._agreeing([self._stem(determiner)], thing)
        elif determiner and language.articles == "both":
            slots["D"] = [Word(self._morpheme("article", is_definite, thing.gender, thing.number), article)]
        elif determiner and is_definite and language.articles in ("definite", "repeated"):
            slots["D"] = [Word(self._morpheme("article"), article)]
        if "ADJ" in parts:
            repeated = slots.get("D", []) if language.articles == "repeated" else []
            slots["A"] = repeated + self._adjective(parts["ADJ"], thing)
        if "NUM" in parts:
            way = "after" * bool(language.classifiers)
            slots["Q"] = self._marked([self._stem(parts["NUM"])], way, "classifier", self._kind(noun))
        words = _joined(slots, language.phrase)
        if is_counted and language.plural in ("before", "after"):
            words = self._marked(words, language.plural, "number", thing.number)
        if "REL" in parts:
            is_first = language.phrase.index("R") < language.phrase.index("N")
            clause = self._marked(
                self._clause(parts["REL"], thing), "after" if is_first else "before", "that"
            )
            words = clause + words if is_first else words + clause
        return self._in_case(words, role, thing, ("before", "after")), thing

    def _kind(self, noun: Node) -> int:
        count = self.language.classifiers
        is_human = noun.features["animacy"] == "human"
        return 0 if is_human or not count else self._dice("kind", noun.lemma).randrange(1, count)

    def _in_case(self, words: list[Word], role: str, thing: Thing, ways: Iterable[str]) -> list[Word]:
        language = self.language
        if role not in language.cases or (
            role == "object" and not (thing.is_animate or language.object_things)
        ):
            return words
        role = "subject" if role == "agent" and "subject" in language.cases else role
        return self._marked(words, language.case if language.case in ways else "", "case", role)

    def _clause(self, node: Node, head: Thing | None = None) -> list[Word]:
        language, parts = self.language, _parts(node)
        verb, is_head_final = parts["V"], language.clause.index("O") < language.clause.index("V")
        is_transitive = verb.features["clause"] == "transitive"
        slots: dict[str, list[Word]] = {}
        things: dict[str, Thing | None] = {}
        for letter, function, role in (
            ("S", "subject", "agent" if is_transitive else "subject"),
            ("O", "object", "object"),
        ):
            things[letter] = head if letter == "S" or is_transitive else None
            if function in parts:
                slots[letter], things[letter] = self._noun_phrase(parts[function], role)
        subject, other = things["S"], things["O"]
        assert subject
        is_dropped = language.drops_pronouns and "subject" in parts and bool(subject.pronoun)
        slots["S"] = [] if is_dropped else slots.get("S", [])
        slots["V"] = self._verb(verb, subject, other, is_dropped)
        if "adjunct" in parts:
            place = _parts(parts["adjunct"])
            pair = [self._stem(place["P"])], self._noun_phrase(place["object"], "adjunct")[0]
            slots["O"] = pair[is_head_final] + pair[not is_head_final]
        if "content" in parts:
            slots["O"] = self._marked(
                self._clause(parts["content"]), "after" if is_head_final else "before", "quote"
            )
        if "ADJ" in parts:
            slots["O"] = self._adjective(parts["ADJ"], subject)
            slots["V"] *= language.copula
        if "standard" in parts:
            standard = self._noun_phrase(parts["standard"], "standard")[0]
            if "standard" not in language.cases:
                standard = self._marked(standard, "after" if is_head_final else "before", "than")
            slots["O"] = standard + slots["O"] if is_head_final else slots["O"] + standard
        order, is_question = language.clause, verb.features.get("mood") == "question"
        is_presented = (
            language.articles == "order" and not subject.is_definite and not head and "O" not in slots
        )
        if (is_question and language.question == "verb first") or (is_presented and not is_transitive):
            order = "V" + order.replace("V", "")
        way = language.question if is_question and language.question in ("before", "after") else ""
        return self._marked(_joined(slots, order), way, "question")

    def _verb(self, leaf: Node, subject: Thing, other: Thing | None, is_dropped: bool) -> list[Word]:
        language, features, words = self.language, leaf.features, [self._stem(leaf)]
        if other and (other.is_definite or not language.definite_objects_only):
            words = self._marked(
                words, language.object, "object", *self._persona(other, language.subject_gender)
            )
        if features.get("polarity") and language.negation != "prefix":
            words = self._marked(words, language.negation, "not")
        if features["tense"] in language.tenses:
            words = self._marked(words, language.tense, features["tense"])
        key = self._persona(subject, language.subject_gender)
        if key != ("3", "singular", 0) or language.subject_gender:
            words = self._marked(words, language.subject, "subject", *key, links=subject.pronoun * is_dropped)
        if features.get("polarity") and language.negation == "prefix":
            words = self._marked(words, "prefix", "not")
        way = language.question if features.get("mood") and language.question in ("prefix", "suffix") else ""
        return self._marked(words, way, "question")


def _parts(node: Node) -> dict[str, Node]:
    """Returns a node's parts by function or category, looking through noun phrases and verb groups."""
    if not node.children:
        return {node.category: node}
    parts: dict[str, Node] = {}
    for member, child in zip(node.production.members, node.children, strict=True):
        parts |= _parts(child) if member.label in ("NP", "V") else {member.label: child}
    return parts


def _joined(slots: dict[str, list[Word]], order: str) -> list[Word]:
    return [word for letter in order for word in slots.get(letter, ())]


@dataclass
class Bilingual:
    """Answers with the questionnaire's own sentence in its other language, linked through the two parses."""

    questionnaire: Questionnaire
    other: Questionnaire
    seed: int = 0
    synonyms: float = 0.0

    def answer(self, question: Question) -> Answer:
        said = self.other.sentences[self.questionnaire.asked_as[question].id].question
        source, target = dict(_paths(self.questionnaire.tree(question))), _paths(self.other.tree(said))
        links = [(at, to) for path, places in target for to in places for at in source.get(path, ())]
        return Answer(question, (Translation(said.text, tuple(links)),))


def _paths(node: Node, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], tuple[int, ...]]]:
    if not node.children:
        yield path or (node.category,), node.places
    for member, child in zip(node.production.members, node.children, strict=True):
        yield from _paths(child, path if member.label == node.category else (*path, member.label))
