"""Writes tasks that translate English with relative clauses into invented languages.

Training sentences nest one clause deep and test sentences three, so only a real grammar passes.
"""

import argparse
import random
from dataclasses import dataclass
from pathlib import Path

NOUNS = [
    "baker",
    "bird",
    "boat",
    "child",
    "coat",
    "farmer",
    "goat",
    "horse",
    "king",
    "lamp",
    "river",
    "stone",
]
ADJECTIVES = ["green", "heavy", "young"]
DETERMINERS = ["one", "that", "the"]
TRANSITIVE, INTRANSITIVE = ["finds", "follows", "hears"], ["falls", "sings"]
SUBJECTS, OBJECTS = ["he", "she"], ["her", "him"]
ORDERS = ["sov", "svo", "vso"]

Phrase = tuple[list[str], list[str]]


@dataclass
class Language:
    """A language draws its word orders, genders and particles from the seed."""

    seed: int

    def __post_init__(self) -> None:
        self.random = draw = random.Random(self.seed)
        self.order = ORDERS[self.seed % len(ORDERS)]
        genders = draw.choice([2, 2, 3])
        self.genders = {noun: n % genders for n, noun in enumerate(draw.sample(NOUNS, len(NOUNS)))}
        self.follows = {part: draw.random() < 0.5 for part in ("adjective", "determiner", "clause", "case")}
        self.marks_objects, self.has_clitics = draw.random() < 0.7, draw.random() < 0.5
        self.negation = draw.choice([(1, 0), (0, 1), (1, 1)])  # Particles before and after the verb.
        self.forms: dict[tuple[str, int], str] = {}

    def say(self, word: str, form: int = 0) -> list[str]:
        while (word, form) not in self.forms:
            syllables = (self.random.choice("bdgklmnprst") + self.random.choice("aeiou") for _ in range(3))
            if (coined := "".join(syllables)) not in self.forms.values():
                self.forms[word, form] = coined
        return [self.forms[word, form]]

    def beside(self, head: list[str], part: str, words: list[str]) -> list[str]:
        return head + words if self.follows[part] else words + head

    def noun_phrase(self, depth: int) -> Phrase:
        determiner, noun = self.random.choice(DETERMINERS), self.random.choice(NOUNS)
        source, target, gender = [noun], self.say(noun), self.genders[noun]
        if self.random.random() < 0.3:
            source.insert(0, self.random.choice(ADJECTIVES))
            target = self.beside(target, "adjective", self.say(source[0], gender))
        source, target = (
            [determiner, *source],
            self.beside(target, "determiner", self.say(determiner, gender)),
        )
        if depth and self.random.random() < 0.25:
            words, clause = self.clause(([], []), depth - 1)
            marked = self.beside(self.say("who"), "clause", clause)
            source, target = [*source, "that", *words], self.beside(target, "clause", marked)
        return source, target

    def clause(self, subject: Phrase, depth: int) -> Phrase:
        verb = self.random.choice(TRANSITIVE if self.random.random() < 0.75 else INTRANSITIVE)
        source, parts = [verb], {"s": subject[1], "v": self.say(verb), "o": []}
        if verb in TRANSITIVE and self.random.random() < 0.25:
            source.append(self.random.choice(OBJECTS))
            pronoun = self.say(source[1])
            parts |= {"v": pronoun + parts["v"]} if self.has_clitics else {"o": pronoun}
        elif verb in TRANSITIVE:
            words, phrase = self.noun_phrase(depth)
            source, parts["o"] = (
                source + words,
                self.beside(phrase, "case", self.say("case") * self.marks_objects),
            )
        if self.random.random() < 0.22:
            before, after = self.negation
            source, parts["v"] = (
                ["never", *source],
                self.say("not") * before + parts["v"] + self.say("ever") * after,
            )
        return subject[0] + source, [word for part in self.order for word in parts[part]]

    def pair(self, depth: int) -> tuple[str, str]:
        pronoun = self.random.choice(SUBJECTS)
        subject = ([pronoun], self.say(pronoun)) if self.random.random() < 0.17 else self.noun_phrase(depth)
        source, target = self.clause(subject, depth)
        return " ".join(source), " ".join(target)

    def task(self, training: int = 120, test: int = 200) -> tuple[list[tuple[str, str]], ...]:
        pairs: dict[str, str] = {}
        while len(pairs) < training + test:
            source, target = self.pair(1 if len(pairs) < training else 3)
            if len(source.split()) <= (12 if len(pairs) < training else 20):
                pairs.setdefault(source, target)
        return list(pairs.items())[:training], list(pairs.items())[training:]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--languages", type=int, default=12)
    arguments = parser.parse_args()
    for language in map(Language, range(arguments.languages)):
        folder = arguments.folder / f"invented-{language.order}-{language.seed}"
        folder.mkdir(parents=True)
        for name, pairs in zip(("train", "test"), language.task(), strict=True):
            (folder / f"{name}.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in pairs), encoding="utf-8")


if __name__ == "__main__":
    main()
