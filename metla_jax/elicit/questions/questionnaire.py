"""The questionnaire is the elicitation corpus: its sentences, and the grammar that parses them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import regex

from metla_jax.corpus.files.text_files import bounded_lines, read_text
from metla_jax.corpus.formats.delimited import read_rows
from metla_jax.corpus.tables.table import Notes
from metla_jax.elicit.answers import Question, words_of
from metla_jax.elicit.questions.diagnostics import Diagnostics, read_diagnostics, read_features
from metla_jax.elicit.questions.source_grammar import Features, Node, SourceGrammar
from metla_jax.errors import InputError, suggest
from metla_jax.text.tokens import fold

BUILT_IN = Path(__file__).with_name("questionnaire_files")
SENTENCES_FILE, TESTS_FILE = "sentences.tsv", "tests.toml"
STAGES = "words", "phrases", "clauses", "complex"
_CUE = regex.compile(r" ?\([^()]*\)")


class Sentence(NamedTuple):
    """This is one line of the questionnaire's table of sentences, in one language."""

    id: str
    stage: str
    question: Question
    cued: str  # With its context in brackets, for the rules: You (two women) danced.
    features: Features


@dataclass(eq=False)
class Questionnaire:
    """It holds the sentences, tests and grammar in one language, and remembers each parse."""

    sentences: Mapping[str, Sentence]  # By their ids, in the order of the stages.
    diagnostics: Diagnostics
    grammar: SourceGrammar
    _trees: dict[Question, Node | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.asked_as = {sentence.question: sentence for sentence in self.sentences.values()}

    def cued(self, question: Question) -> str:
        """Returns a question's text as the rules see it, with any cue in brackets."""
        return self.asked_as[question].cued if question in self.asked_as else question.text

    def question_for(self, text: str) -> Question | None:
        """Finds the questionnaire's question that has this text and cue, however it is typed."""
        wanted = words_of(fold(text))
        return next(
            (
                sentence.question
                for sentence in self.sentences.values()
                if words_of(fold(sentence.cued)) == wanted
            ),
            None,
        )

    def tree(self, question: Question) -> Node | None:
        """Returns the parse of any question that the grammar covers, and otherwise None."""
        if question not in self._trees:
            self._trees[question] = self.grammar.parse(self.cued(question), question.words)
        return self._trees[question]


def languages_in(folder: Path) -> list[str]:
    """Lists the languages that a questionnaire's folder has a grammar for."""
    return sorted(path.stem for path in folder.glob("*.rules"))


def read_questionnaire(language: str, folder: Path = BUILT_IN) -> Questionnaire:
    """Reads a questionnaire in one language, and checks that its tests fit its grammar."""
    if language not in (languages := languages_in(folder)):
        remedy = suggest(language, languages) if languages else f"Add its grammar, as {language}.rules."
        raise InputError(f"the questionnaire is not in '{language}'", remedy, file=folder)
    rules = folder / f"{language}.rules"
    grammar = SourceGrammar(read_text(rules), str(rules))
    sentences = sorted(
        _sentences(folder / SENTENCES_FILE, language), key=lambda sentence: STAGES.index(sentence.stage)
    )
    by_id = {sentence.id: sentence for sentence in sentences}
    questionnaire = Questionnaire(by_id, read_diagnostics(folder / TESTS_FILE, language, by_id), grammar)
    for test in questionnaire.diagnostics.tests:
        for id in (id for trial in test.trials for id in trial):
            if not (tree := questionnaire.tree(by_id[id].question)):
                cause = f"the grammar cannot parse '{by_id[id].cued}' ({id}), which the test {test.name} uses"
                raise InputError(cause, "Add its words and its kind of phrase.", file=rules)
            missing = [focus.category for focus in test.look_at if not focus.leaves(tree)]
            if missing and (test.letters or len(missing) == len(test.look_at)):
                cause = f"in [tests.{test.name}], '{id}' has no word like '{missing[0]}'"
                raise InputError(
                    cause, f"Name a category and a feature from {rules.name}.", file=folder / TESTS_FILE
                )
    return questionnaire


def _sentences(path: Path, language: str) -> Iterator[Sentence]:
    lines = bounded_lines(read_text(path), str(path))
    rows = read_rows(lines, "\t", Notes(str(path)), is_from_windows=False)
    titles = [title.lower() for title in rows[0].cells] if rows else []
    wanted = "id", "stage", language, f"{language} context", "features"
    for title in (name for name in wanted if name not in titles):
        remedy = f"The first line names these, with tabs between: {', '.join(wanted)}."
        raise InputError(f"there is no column '{title}'", remedy, file=path, line=1)
    seen: dict[str | Question, int] = {}
    for row in rows[1:]:
        id, stage, cued, context, features = (row.cell(titles.index(title)) for title in wanted)
        question = Question(_CUE.sub("", cued).strip(), context)
        try:
            if not (id and question.words):
                raise InputError(f"this line has no {'id' if not id else language + ' sentence'}", "Add one.")
            if earlier := seen.get(id) or seen.get(question):
                raise InputError(
                    f"line {earlier} has the same {'id' if id in seen else 'sentence'}", "Change one."
                )
            if stage not in STAGES:
                raise InputError(f"there is no stage '{stage}'", suggest(stage, STAGES))
            yield Sentence(id, stage, question, cued, read_features(features))
        except InputError as error:
            raise InputError(error.problem, file=path, line=row.line) from None
        seen[id] = seen[question] = row.line
