"""A passage's translation is written out here, with its capitals, its punctuation and all that was copied."""

from collections import defaultdict
from collections.abc import Sequence

import regex

from metla_jax.text.arranging import arranged
from metla_jax.text.clitics import join_affixes
from metla_jax.text.items import Item
from metla_jax.text.joining import join_tokens, touches
from metla_jax.text.markup import Kind
from metla_jax.text.passages import Passage
from metla_jax.text.pieces import is_unspaced, units
from metla_jax.text.placeholders import STAND_IN, each_once
from metla_jax.text.punctuation import with_sound_marks
from metla_jax.text.said import Said
from metla_jax.text.tokens import OPENERS, capitalise, first_letter, fold, is_mark
from metla_jax.text.writing import Writing

_JOINER = regex.compile("[\u200c\u200d]")
_KEEPS_LOWER_CASE = regex.compile(r"[$@#]\w|://")


def needs_links(passage: Passage) -> bool:
    """Tells whether `compose` has to know which words translate which. For plain prose, it need not."""
    text = "".join(item.text for item in passage.core)
    is_plain = all(item.word == "," or not is_mark(item.word) for item in passage.words)
    return not (
        is_plain and text == join_tokens([item.word for item in passage.words]) and not is_unspaced(text)
    )


def compose(pieces: Sequence[Said], passage: Passage, writing: Writing) -> str:
    """Returns the text that takes a passage's place in its line."""
    source = passage.sentence().words
    is_closed = any(item.kind is Kind.WORD for item in passage.after) or bool(_frame(passage, writing))
    words = join_affixes(pieces, writing.clitics)
    if _is_unchanged(words, source, writing):
        text = _as_it_was(words, passage, writing)
    else:
        words = _with_each_value(with_sound_marks(words, source, is_closed), source)
        text = _written(_linked(words, source), source, passage, writing)
    before, after = _before(passage, writing), _after(passage, writing)
    if not text:
        if is_closed or (before.strip() and passage.depth):  # Or marks would be left round nothing.
            text = "".join(item.text for item in passage.core)
        elif not before.strip() or before[-1].isspace():
            after = after.removeprefix(" ")
    if text.endswith(".") and after.startswith(".") and not after.startswith(".."):
        after = after[1:]  # An abbreviation's full stop serves for both.
    return before + text + after


def _is_unchanged(words: Sequence[Said], source: Sequence[str], writing: Writing) -> bool:
    """Tells whether the rules say each word as it was, in its place. Then even its capitals are copied."""
    if (
        not words
        or fold(words[0].text, writing.source_dotless_i)[:1] != fold(source[0], writing.source_dotless_i)[:1]
    ):
        return False
    said, wanted = (
        [unit for text in texts for unit in units(fold(_JOINER.sub("", text), writing.source_dotless_i))]
        for texts in ([word.text for word in words], source)
    )
    spelt = " ".join(source)
    return said == wanted and all(word.text == word.text.lower() or word.text in spelt for word in words)


def _as_it_was(words: Sequence[Said], passage: Passage, writing: Writing) -> str:
    """Copies a passage's core, with the capital that it needs and with its words' signs."""
    places = [at for at, item in enumerate(passage.core) if item.kind is Kind.WORD]
    signs = {places[source]: word.sign for word in words if word.sign for source in word.sources}
    first = signs.pop(0, "")
    text = "".join(signs.get(at, "") + item.text for at, item in enumerate(passage.core))
    if _wants_capital(passage, writing) and passage.core[0].kind is Kind.WORD and not passage.values:
        text = capitalise(text, writing.target_dotless_i)
    return first + text


def _with_each_value(words: list[Said], source: Sequence[str]) -> list[Said]:
    texts = [word.text for word in words]
    if not any("<" in text for text in (*texts, *source)) or (mended := each_once(texts, source)) == texts:
        return words
    waiting: dict[str, list[Said]] = defaultdict(list)
    for word in reversed(words):
        waiting[word.text].append(word)
    return [waiting[text].pop() if waiting[text] else Said(text) for text in mended]


def _linked(words: list[Said], source: Sequence[str]) -> list[Said]:
    """Links a copy that has no link to the next source word that is spelt like it."""
    taken = {place for word in words for place in word.sources}
    waiting: dict[str, list[int]] = defaultdict(list)
    for place in reversed(range(len(source))):
        waiting[source[place]] += [place] * (place not in taken)
    return [
        word._replace(sources=(waiting[word.text].pop(),))
        if not word.sources and waiting[word.text]
        else word
        for word in words
    ]


def _written(words: list[Said], source: Sequence[str], passage: Passage, writing: Writing) -> str:
    copies = [len(word.sources) == 1 and _is_copy(word.text, source[word.sources[0]]) for word in words]
    texts = [word.text for word in words]
    if _is_in_capitals(passage):
        texts = [
            text if is_copy or _KEEPS_LOWER_CASE.search(text) else _upper(text, writing)
            for text, is_copy in zip(texts, copies, strict=True)
        ]
    elif _wants_capital(passage, writing):
        first = next((at for at, text in enumerate(texts) if first_letter(text)), None)
        if first is not None:
            texts[first] = capitalise(texts[first], writing.target_dotless_i)
    values = passage.values
    for at, word in enumerate(words):
        if copies[at] and texts[at] == source[word.sources[0]]:
            texts[at] = passage.words[word.sources[0]].text
        elif values:
            texts[at] = STAND_IN.sub(lambda found: values[int(found[0][1:-1]) - 1], texts[at])
    return arranged(
        [word._replace(text=text) for word, text in zip(words, texts, strict=True)], copies, passage, writing
    )


def _is_copy(text: str, word: str) -> bool:
    return text == word or (is_unspaced(word) and text in word)


def _is_in_capitals(passage: Passage) -> bool:
    """Tells whether the prose is in capitals. A lone word in them, inside a sentence, is an acronym."""
    words = [item.word for item in passage.words if item.word.isalpha()]
    text = "".join(item.word for item in passage.words)
    is_lone = len(words) < 2 and (passage.is_continuation or passage.depth > 0)
    raised = sum(len(word) > 1 and word.isupper() for word in words)
    # A unit such as km keeps its small letters in such a line.
    is_mostly = (
        raised >= 3 and all(word.isupper() or len(word) < 3 for word in words) and 2 * raised > len(words)
    )
    return (text.isupper() or is_mostly) and sum(map(str.isupper, text)) > 1 and not is_lone


def _upper(text: str, writing: Writing) -> str:
    return (text.replace("i", "İ") if writing.target_dotless_i else text).upper()


def _wants_capital(passage: Passage, writing: Writing) -> bool:
    if passage.is_continuation:
        return False
    first = passage.words[0]
    is_raised = not first.values and first_letter("".join(item.word for item in passage.words)).istitle()
    return is_raised or (writing.always_capital and (not passage.depth or bool(passage.ending)))


def _frame(passage: Passage, writing: Writing) -> tuple[str, ...] | None:
    """Returns the marks that end the translation, or None if the source's are copied."""
    frame = writing.frames.get(passage.final_marks) if passage.ending or passage.is_alone else None
    return frame.ending if frame else None


def _before(passage: Passage, writing: Writing) -> str:
    frame = None if passage.opens is None else writing.frames.get(passage.opens)
    items = [item for item in passage.before if not (frame and item.word in OPENERS)]
    opening = join_tokens([*frame.opening, "x"], writing.spaced)[:-1] if frame else ""
    return _copied(items, writing) + opening


def _after(passage: Passage, writing: Writing) -> str:
    after, marks = passage.after, _frame(passage, writing)
    if marks is None:
        return _copied(after, writing)
    ending = passage.ending
    written, rest = "".join(after[at].text for at in ending), after[ending.stop :]
    is_spaced = bool(marks) and not touches(marks[0], writing.spaced, False, [])[0]
    if marks != passage.final_marks or is_spaced != written[:1].isspace():
        written = join_tokens(["x", *marks], writing.spaced)[1:]
        # Two sentences are parted as the target parts them.
        if passage.is_followed and all(item.text == " " for item in rest):
            return _copied(after[: ending.start], writing) + written + writing.space
    return _copied(after[: ending.start], writing) + written + _copied(rest, writing)


def _copied(items: Sequence[Item], writing: Writing) -> str:
    """Spells items as they were written, but with the target's own quotation marks and comma."""
    texts = [item.text for item in items]
    for at, item in enumerate(items) if writing.marks else ():
        if item.kind is Kind.WORD:
            texts[at] = writing.marks.get((item.word,), (item.text,))[0]
        elif item.text == item.word and (marks := writing.marks.get(item.pair)):
            inside = at + (1 if item.opens else -1)
            if 0 <= inside < len(items) and items[inside].kind is Kind.SPACE:
                texts[inside] = ""
            mark = marks[not item.opens]
            space = " " * (mark in writing.spaced)
            texts[at] = mark + space if item.opens else space + mark
    return "".join(texts)
