"""A translation's words get their passage's tags, signs and spacing back here."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from metla_jax.text.items import WORDSPACE
from metla_jax.text.joining import touches
from metla_jax.text.markup import Kind
from metla_jax.text.passages import Passage
from metla_jax.text.pieces import is_unspaced
from metla_jax.text.punctuation import is_pause
from metla_jax.text.said import Said
from metla_jax.text.tokens import is_mark
from metla_jax.text.writing import Writing

_SPACED_AS_WRITTEN = "–", "—", "/"

Path = tuple[int, ...]  # The places in the core of the tags around something, from the outside in.


@dataclass
class _Atom:
    """An atom is a word of the translation, or something that clings to one."""

    text: str
    places: Sequence[int]  # Of the items in the core that it comes from.
    path: Path = ()
    is_copy: bool = False
    is_cling: bool = False
    sign: str = ""


def arranged(words: Sequence[Said], copies: Sequence[bool], passage: Passage, writing: Writing) -> str:
    """Joins the words into text. `copies` marks those that the rules have left as they were."""
    core, paths = passage.core, _paths(passage)
    places = [at for at, item in enumerate(core) if item.kind is Kind.WORD]
    atoms = [
        _Atom(word.text, sorted(places[source] for source in word.sources), is_copy=is_copy, sign=word.sign)
        for word, is_copy in zip(words, copies, strict=True)
    ]
    for atom in atoms:
        atom.path = max((paths[place] for place in atom.places), key=len, default=())
    _fill_empty_tags(atoms, passage, paths)
    _add_clings(atoms, passage, paths)
    pieces: list[str] = []
    awaited: list[str] = []
    last, joins = None, True
    for atom in _without_stranded_marks(_nested(atoms, 0), atoms):
        left, right = (
            touches(atom.text, writing.spaced, writing.unspaced, awaited) if atom.text else (True, joins)
        )
        right = right and not (atom.is_cling and atom.text)
        shared = sum(one == other for one, other in zip(last.path, atom.path, strict=False)) if last else 0
        if last:
            pieces.append(_end_tags(last.path[shared:], passage))
            usual = "" if joins or left else writing.separator
            pieces.append(_gap(last, atom, usual, passage, writing))
        pieces += [*(core[tag].text for tag in atom.path[shared:]), atom.sign, atom.text]
        last, joins = atom, right
    return "".join(pieces) + _end_tags(last.path if last else (), passage)


def _end_tags(path: Path, passage: Passage) -> str:
    return "".join(passage.core[passage.core[tag].partner - passage.first].text for tag in reversed(path))


def _without_stranded_marks(moved: list[_Atom], before: Sequence[_Atom]) -> list[_Atom]:
    """Silences each mark that a tag has moved to an edge of the passage, or behind another mark."""
    old, new = ([atom for atom in atoms if not atom.is_cling] for atoms in (before, moved))
    followed = {id(right): left for left, right in itertools.pairwise(old)}
    last = None
    for atom in new:
        if is_pause(atom.text) and followed.get(id(atom)) is not last and (not last or is_pause(last.text)):
            atom.text = ""
        else:
            last = atom
    if last and last is not old[-1] and is_pause(last.text):
        last.text = ""
    return moved


def _paths(passage: Passage) -> list[Path]:
    """Returns the tags around each item of the core, among which a tag counts itself."""
    paths: list[Path] = []
    path: Path = ()
    for at, item in enumerate(passage.core):
        path += (at,) * (item.kind is Kind.OPEN)
        paths.append(path)
        path = path[:-1] if item.kind is Kind.CLOSE else path
    return paths


def _fill_empty_tags(atoms: Sequence[_Atom], passage: Passage, paths: Sequence[Path]) -> None:
    """Puts a pair of tags whose words say nothing round the nearest word that no other tag claims."""
    core = passage.core
    for at, item in enumerate(core):
        if item.kind is not Kind.OPEN or any(at in atom.path for atom in atoms):
            continue
        holds_a_sign = any(other.kind is Kind.CLING for other in core[at : item.partner - passage.first])
        free = [atom for atom in atoms if atom.path == paths[at][:-1] and not is_mark(atom.text)]
        if free and not holds_a_sign:
            min(free, key=partial(_remoteness, at)).path = paths[at]


def _remoteness(at: int, atom: _Atom) -> tuple[bool, float]:
    """Ranks the words after a place before those that precede it, and each kind by its distance."""
    return min(((place < at, abs(place - at)) for place in atom.places), default=(True, math.inf))


def _add_clings(atoms: list[_Atom], passage: Passage, paths: Sequence[Path]) -> None:
    """Puts each sign beside the word that it touched. A pair of tags that is still empty stays too."""
    core = passage.core
    filled = {tag for atom in atoms for tag in atom.path}
    filled |= {tag for at, item in enumerate(core) if item.kind is Kind.CLING for tag in paths[at]}
    for at, item in enumerate(core):
        if item.kind is not Kind.CLING and (item.kind is not Kind.OPEN or at in filled):
            continue
        leads = at == 0 or (core[at - 1].kind is Kind.SPACE and core[at + 1].kind is not Kind.SPACE)
        later = [(atom.places[0], n) for n, atom in enumerate(atoms) if atom.places and atom.places[0] > at]
        earlier = [
            (max(p for p in atom.places if p < at), n)
            for n, atom in enumerate(atoms)
            if atom.places and atom.places[0] < at
        ]
        if later and (leads or not earlier):
            where = min(later)[1]
        else:
            where = max(earlier)[1] + 1 if earlier else len(atoms)
        atoms.insert(where, _Atom(item.text * (item.kind is Kind.CLING), [at], paths[at], True, True))


def _nested(atoms: Sequence[_Atom], depth: int) -> list[_Atom]:
    """Makes each tag's atoms one run. It takes in untagged words between them, and pushes other tags on."""
    if all(len(atom.path) <= depth for atom in atoms):
        return list(atoms)
    tags = [atom.path[depth : depth + 1] for atom in atoms]
    last = {tag: at for at, tag in enumerate(tags)}
    done: list[_Atom] = []
    taken: set[int] = set()
    for at, tag in enumerate(tags):
        if at in taken:
            continue
        if not tag:
            done.append(atoms[at])
            continue
        run = [n for n in range(at, last[tag] + 1) if tags[n] in (tag, ()) and n not in taken]
        taken.update(run)
        for n in run:
            atoms[n].path = atoms[n].path if tags[n] else atoms[at].path[: depth + 1]
        done += _nested([atoms[n] for n in run], depth + 1)
    return done


def _gap(left: _Atom, right: _Atom, usual: str, passage: Passage, writing: Writing) -> str:
    """Returns the space between two atoms: the source's where it is no matter of language, else the usual."""
    core = passage.core
    for atom, side in (left, 1), (right, -1):
        if atom.is_copy and atom.text in _SPACED_AS_WRITTEN and atom.text not in writing.spaced:
            beside = max(atom.places[0] + side, 0)
            kind = core[beside].kind if beside < len(core) else None
            if kind in (Kind.SPACE, Kind.WORD) and not is_mark(left.text + right.text):
                return core[beside].text * (kind is Kind.SPACE)
    if not (left.places and right.places):
        return usual
    start, end = left.places[-1], right.places[0]
    if start == end and left.is_copy and right.is_copy:
        return ""  # They are parts of one word that the rules have cut up.
    between = core[start + 1 : end]
    if start >= end or any(item.kind in (Kind.WORD, Kind.CLING) for item in between):
        is_glued = right.is_cling and end > 0 and core[end - 1].kind is not Kind.SPACE and end + 1 < len(core)
        leads = (
            left.is_cling
            and core[start - 1].kind is Kind.SPACE
            and start + 1 < len(core)
            and core[start + 1].kind is not Kind.SPACE
        )
        return "" if is_glued or leads else usual
    written = "".join(item.text for item in between if item.kind is Kind.SPACE)
    if left.text in writing.spaced or right.text in writing.spaced:
        return written if written.isspace() else usual
    sides = (left, core[start]), (right, core[end])
    if left.is_cling or right.is_cling or all(atom.is_copy and not item.is_known for atom, item in sides):
        return written
    if is_unspaced(core[start].word + core[end].word) or (WORDSPACE in written):
        return usual
    has_sign = any(atom.is_copy and is_mark(atom.text) and not item.is_known for atom, item in sides)
    has_mark = any(is_mark(atom.text) or is_mark(item.word) for atom, item in sides)
    is_inside_a_word = not written and bool(between) and not has_mark
    return written if has_sign or is_inside_a_word or (written and usual == " ") else usual
