"""Follows docs/tutorial.md as a reader would."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from metla_jax import load, read_corpus

BLOCK = re.compile(r"(?:<!-- add to (\S+)(?: under (\S+))? -->\n)?```(\w*)\n(.*?)```", re.S)
NOUNS = "hat", "flower", "goat", "house", "apple", "door", "hill", "duck", "bird", "tree", "nest", "garden"
FRAMES = "Nina has a {}.", "Nina has a white {}.", "Nina has a red {}.", "The white {} is in the garden."


@pytest.fixture(scope="module")
def followed(root, tmp_path_factory):
    """Gives the reader's folder, each shown output beside the printed one, and what each command printed."""
    folder, outputs, said = tmp_path_factory.mktemp("tutorial"), [], {}
    (folder / "corpora").symlink_to(root / "corpora")
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    del environment["XLA_FLAGS"]  # It compiles as on a reader's machine.
    blocks = BLOCK.findall((root / "docs/tutorial.md").read_text(encoding="utf-8"))
    assert {kind for name, _, kind, _ in blocks if not name} == {"sh", "text"}
    for name, heading, kind, text in blocks:
        if heading:
            above, below = (folder / name).read_text(encoding="utf-8").split(f"\n{heading}\n")
            (folder / name).write_text(f"{above}\n{heading}\n{text}{below}", encoding="utf-8")
        elif name:
            with (folder / name).open("a", encoding="utf-8") as file:
                file.write(text)
        elif kind == "sh":
            done = subprocess.run(["bash", "-ec", text], cwd=folder, env=environment, capture_output=True)
            assert done.returncode == 0, done.stderr.decode()
            said[text.strip()] = done.stdout.decode()
        else:
            outputs.append((text, done.stdout.decode()))
    return folder, outputs, said


def test_the_tutorial_s_commands_give_what_it_shows(followed):
    folder, outputs, said = followed
    for shown, printed in outputs:
        assert set(shown.splitlines()) <= set(printed.splitlines())
    assert "On new sentences, expect" in said["metla train corpora/spanish/story.xlsx -o story"]
    assert "*after" in said["metla translate story new.txt --mark"]
    assert "= white -> blanca" in said['metla explain story "Nina has a white hat."']
    assert "(3 mended)" in said["metla check story mine.csv --against before.rules"]
    assert "Differ from before.rules: 0 sentences" in said["metla check story --against before.rules"]
    assert (folder / "story/report.html").exists()
    assert "is hungry\ttiene hambre" in (folder / "sheet/dictionary.tsv").read_text(encoding="utf-8")


def test_the_correction_mends_the_three_wrong_sentences_and_keeps_the_right_one(followed):
    folder, *_ = followed
    before, after, pairs = (
        load(folder / "before.rules"),
        load(folder / "story"),
        read_corpus(folder / "mine.csv"),
    )
    assert [before.translate(source) == target for source, target in pairs] == [True, False, False, False]
    assert all(after.translate(source) == target for source, target in pairs)
    assert after.translate("Nina has a white flower.") == "Nina tiene una flor blanca."


def test_the_correction_breaks_nothing(followed, root):
    folder, *_ = followed
    before, after = load(folder / "before.rules"), load(folder / "story")
    right = {
        "Nina has a hat.": "Nina tiene un sombrero.",
        "Nina has a white hat.": "Nina tiene un sombrero blanco.",
        "Nina has a flower.": "Nina tiene una flor.",
        "Nina has a white flower.": "Nina tiene una flor blanca.",
        "Nina has a red hat.": "Nina tiene un sombrero rojo.",
        "Nina has a red flower.": "Nina tiene una flor roja.",
        "The white hat is in the garden.": "El sombrero blanco está en el jardín.",
        "The white flower is in the garden.": "La flor blanca está en el jardín.",
        **dict(read_corpus(root / "corpora/spanish/train.tsv")),
        **dict(read_corpus(root / "corpora/spanish/test.tsv")),
    }
    for sentence in [*right, *(frame.format(noun) for frame in FRAMES for noun in NOUNS)]:
        assert after.translate(sentence) in (before.translate(sentence), right.get(sentence)), sentence
