"""Measures how often the corpus check finds shifted lines, and how often a code page is worked out."""

import argparse
import contextlib
import gettext
import random
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from harness import print_head, print_row

from metla_jax import read_corpus
from metla_jax.corpus.checks.misalignment import shifts
from metla_jax.corpus.files.code_pages import only_reading

TRIALS = 20
LANGUAGES = {
    "cp1252": "fr de es pt it ca nl da sv fi nb is gl eu ga",
    "cp1250": "pl cs sk hu hr sl ro",
    "iso8859-2": "pl cs hu",
    "cp1254": "tr",
    "cp1257": "lt lv et",
    "mac-roman": "fr de es",
    "cp850": "fr de es",
    "cp852": "pl cs",
    "iso8859-3": "eo",
    "cp1258": "vi",
    "cp1251": "ru uk bg",
    "cp1253": "el",
    "cp1255": "he",
    "cp1256": "ar",
    "cp874": "th",
    "gbk": "zh_CN",
    "cp932": "ja",
    "cp949": "ko",
}


def shifted_lines(corpora: Sequence[Path], dice: random.Random) -> None:
    every = [list(read_corpus(path)) for path in corpora]
    print(f"False alarms: {sum(len(shifts(pairs)) for pairs in every)} in {len(every)} corpora.\n")
    print_head("lines shifted", "found", "trials")
    for length in 5, 15, 30, 100:
        found = []
        for pairs in (corpus for corpus in every * TRIALS if len(corpus) > length):
            sources, targets = map(list, zip(*pairs, strict=True))
            start = dice.randrange(len(pairs) - length)
            targets.insert(start + length, targets.pop(start))
            stretches = shifts(list(zip(sources, targets, strict=True)))
            found.append(
                any(stretch.first < start + length and stretch.last > start for stretch in stretches)
            )
        print_row(length, f"{sum(found) / max(len(found), 1):.0%}", len(found))


def sentences_in(folder: Path, page: str) -> list[str]:
    texts = set()
    for path in folder.glob("LC_MESSAGES/*.mo"):
        with contextlib.suppress(ValueError, LookupError), path.open("rb") as file:
            texts |= {
                " ".join(message.split()) for message in gettext.GNUTranslations(file)._catalog.values()
            }
    fitting = (text for text in texts if text.encode(page, "ignore").decode(page) == text)
    return sorted(text for text in fitting if not text.isascii() and 10 < len(text) < 80)


def code_pages(locales: Path, dice: random.Random) -> None:
    pools = [
        (page, sentences_in(locales / language, page))
        for page, names in LANGUAGES.items()
        for language in names.split()
    ]
    print_head("lines with accents", "read rightly", "refused", "read wrongly")
    for size in 1, 3, 10, 100:
        counts: Counter[int] = Counter()
        for page, pool in (candidate for candidate in pools * TRIALS if len(candidate[1]) >= size):
            data = (text := "\n".join(dice.sample(pool, size))).encode(page)
            found = only_reading(data)
            counts[1 if not found else 0 if data.decode(found, "replace") == text else 2] += 1
        print_row(size, *(counts[outcome] for outcome in range(3)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", type=Path, help="A folder of tasks, each with a train.tsv.")
    parser.add_argument("locales", type=Path, help="Compiled gettext catalogues, as a system keeps them.")
    arguments = parser.parse_args()
    shifted_lines(sorted(arguments.tasks.glob("*/train.tsv")), random.Random(1))
    print()
    code_pages(arguments.locales, random.Random(1))
