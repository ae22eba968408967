"""Changes the translations of a test's commonest nouns, one at a time, and counts the effects."""

import argparse
import re
from collections import Counter
from pathlib import Path

from harness import print_head, print_row
from scoring import plain

from metla_jax import Translator, load
from metla_jax.corpus.reading import read_test_set

INVENTED = "Zorblax"


def with_invented_word(rules: str, noun: str) -> str:
    """Rewrites the noun's line, or adds one if it has none."""
    edited, count = re.subn(rf"(?m)^(\S+ = {re.escape(noun)} +->).*", rf"\1 {INVENTED}", rules)
    return edited if count else rules.replace("\n[words]\n", f"\n[words]\n{noun} -> {INVENTED}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", type=Path, help="a folder with test.tsv")
    parser.add_argument("run", type=Path)
    parser.add_argument("tags", type=Path, help="a table of source words and their parts of speech")
    parser.add_argument("--nouns", type=int, default=30)
    arguments = parser.parse_args()
    tags = dict(line.split("\t") for line in arguments.tags.read_text(encoding="utf-8").splitlines())
    sources = [case.source for case in read_test_set(arguments.task / "test.tsv")[0]]
    words = [plain(source).split() for source in sources]
    nouns = Counter(word for listed in words for word in listed if tags.get(word) == "NOUN")
    translator = load(arguments.run)
    before, counts = translator.translate_lines(sources), Counter[str]()
    for noun, _ in nouns.most_common(arguments.nouns):
        after = Translator(with_invented_word(translator.rules, noun)).translate_lines(sources)
        for source, listed, old, new in zip(sources, words, before, after, strict=True):
            if noun in listed:
                counts.update(having=1, obeying=INVENTED.lower() in new.lower())
            elif old != new:
                counts["changed"] += 1
                print(f"'{noun}' also changes: {source} -> {new}")
    print_head("sentences with the noun", "of those, with the invented word", "others that change")
    print_row(counts["having"], counts["obeying"], counts["changed"])


if __name__ == "__main__":
    main()
