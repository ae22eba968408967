"""Runs `metla corpus` on a folder of files, beside what is expected or is counted by other means.

A file with a FILE.expected beside it must print just that. For the others, the count comes from Babel (PO),
the standard library or a regular expression, and shares no code with the package's readers.
"""

import argparse
import csv
import json
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from babel.messages.pofile import read_po
from harness import METLA, print_head, print_row


def has_text(element: ElementTree.Element | None) -> bool:
    return element is not None and any(text.strip() for text in element.itertext())


def tmx_units(root: ElementTree.Element) -> int:
    """Counts the units that have text in their first two languages."""
    units = (unit.findall("{*}tuv/{*}seg")[:2] for unit in root.iterfind(".//{*}tu"))
    return sum(len(segments) == 2 and all(map(has_text, segments)) for segments in units)


def xliff_units(root: ElementTree.Element) -> int:
    """Counts the units of XLIFF 1, or the segments of XLIFF 2, whose translation needs no more work."""
    targets = *root.iterfind(".//{*}trans-unit/{*}target"), *root.iterfind(".//{*}segment/{*}target")
    return sum(has_text(target) and not target.get("state", "").startswith("needs-") for target in targets)


def counted(path: Path) -> tuple[int, str]:
    """Returns the number of pairs in a file, and the means by which they were counted."""
    data = path.read_bytes()
    if path.suffix == ".tmx":
        return tmx_units(ElementTree.fromstring(data)), "ElementTree"
    if path.suffix == ".xlf":
        return xliff_units(ElementTree.fromstring(data)), "ElementTree"
    if path.suffix == ".po":
        with path.open("rb") as file:
            entries = [entry for entry in read_po(file) if entry.id and entry.string and not entry.fuzzy]
        return sum(1 + len(set(entry.string[1:])) if entry.pluralizable else 1 for entry in entries), "Babel"
    if path.suffix == ".flextext":
        return len(ElementTree.fromstring(data).findall(".//phrase/item[@type='gls']")), "ElementTree"
    if path.suffix == ".csv":
        with path.open(encoding="utf-8", newline="") as file:
            return len(list(csv.DictReader(file))), "csv"
    if path.suffix == ".json":
        return sum(len(json.loads(line)["translation"]) == 2 for line in data.splitlines()), "json, by line"
    pattern = rb"^\\ft +\S" if data.startswith(b"\\") else rb"^.*\S *(?:\t|\|\|\|) *\S.*"
    return len(re.findall(pattern, data, re.M)), "a pattern"


def printed(path: Path, *options: str) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run([METLA, "corpus", path, *options], capture_output=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    print_head("file", "pairs", "expected", "by", "agrees")
    agreements = []
    for path in sorted(parser.parse_args().folder.rglob("*")):
        if path.is_dir() or path.suffix in (".expected", ".md"):
            continue
        done, options = printed(path), ()
        if choices := re.findall(rb"(\d+) \('", done.stderr) if done.returncode else []:
            options = "--source", choices[0].decode(), "--target", choices[1].decode()
            done = printed(path, *options)
        pairs, expected = done.stdout.count(b"\n"), path.with_name(f"{path.name}.expected")
        if expected.exists():
            (count, by), agrees = (
                (expected.read_bytes().count(b"\n"), "its bytes"),
                done.stdout == expected.read_bytes(),
            )
        else:
            count, by = counted(path)
            agrees = count == pairs
        agreements.append(agrees)
        print_row(" ".join([path.name, *options]), pairs, count, by, "yes" if agrees else "NO")
    raise SystemExit(not (agreements and all(agreements)))
