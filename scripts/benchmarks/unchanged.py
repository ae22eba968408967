"""Runs the same commands with an earlier commit and with this checkout, and compares all that they write."""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

from harness import print_head, print_row

ROOT = Path(__file__).parents[2]
# One process runs all the commands, since starting JAX for each would take most of the time.
PROGRAM = """
import contextlib, json, pathlib, sys
from metla_jax import cli
for name, commands in json.load(sys.stdin).items():
    pathlib.Path(name).mkdir()
    for number, command in enumerate(commands):
        sys.argv = ["metla", *command]
        log = pathlib.Path(name, f"{number}-{command[0]}.{'log' if 'train' in command else 'txt'}")
        with log.open("w") as file, contextlib.redirect_stdout(file), contextlib.suppress(SystemExit):
            cli.main()
"""
COMPARED = ".rules", ".txt", ".toml", ".dix", ".rtx", ".sed", "grammar.json", "dictionary.tsv"
TREE_MODELS = "transfer", "dot1", "dot2", "lfg-dot1", "lfg-dot2", "lfg-dot3", "lfg-dot4"


def cases(tasks: Path | None, scratch: Path) -> Iterator[tuple[str, list[list[object]]]]:
    """Yields each case's name and its commands."""

    def learned(name: str, task: Path, *options: object) -> tuple[str, list[list[object]]]:
        run, test = f"{name}/run", task / "test.tsv"
        sentence = test.read_text(encoding="utf-8").partition("\t")[0]
        return name, [
            ["train", task / "train.tsv", "-o", run, "--seed", 3, *options],
            ["translate", run, test, "--confidence"],
            ["explain", run, sentence, "--json"],
            ["check", run, "--all"],
            *(["export", run, "--to", to, "-o", f"{name}/{to}"] for to in ("json", "tsv", "apertium")),
        ]

    french, spanish = ROOT / "corpora/french", ROOT / "corpora/spanish"
    short = "--chains", 16, "--steps", 1500
    for model in "metla1", "metla2", "metla3":
        yield learned(model, french, "--model", model, *short)
        yield learned(f"{model}-continued", spanish, "--start-from", f"{model}/run", *short)
    for optimiser in "tempering", "genetic", "tabu":
        yield learned(optimiser, french, "--model", "metla1", "--search", optimiser, *short)
    yield learned("hints", french, "--hints", ROOT / "tests/samples/hints-1.toml", *short)
    yield learned("auto-urdu", ROOT / "corpora/urdu")
    if tasks:
        for name in "clauses-svo-2", "puzzle-eng-to-euskara", "phrasebook-fra-100", "phrasebook-tur-1000":
            yield learned(name, tasks / name)
        banks = [scratch / f"{language}.conllu" for language in ("en", "tr")]
        for bank in banks:
            trees = (tasks / f"flights-tur-1000/train.{bank.name}").read_text(encoding="utf-8").split("\n\n")
            bank.write_text("\n\n".join(trees[:150]) + "\n\n", encoding="utf-8")
        for model in TREE_MODELS:
            yield model, [["trees", "train", *banks, "-o", f"{model}/run", "--model", model]]


def run_all(package: Path, commands: dict[str, list[list[object]]], folder: Path) -> None:
    """Runs the cases that the folder lacks."""
    folder.mkdir(parents=True, exist_ok=True)
    missing = {
        name: [list(map(str, command)) for command in case]
        for name, case in commands.items()
        if not (folder / name).exists()
    }
    with (folder / "errors.log").open("w") as log:
        subprocess.run(
            [sys.executable, "-c", PROGRAM],
            input=json.dumps(missing).encode(),
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(package)},
            stderr=log,
            check=True,
        )


def written(folder: Path) -> dict[str, bytes]:
    files = (path for path in folder.rglob("*") if path.name.endswith(COMPARED))
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("tasks", type=Path, nargs="?", help="the benchmarks' tasks, for real text and trees")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the commit's results for next time")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        archive = subprocess.check_output(["git", "archive", arguments.commit, "metla_jax"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(scratch / "package", filter="data")
        commands = dict(cases(arguments.tasks and arguments.tasks.resolve(), scratch))
        before, after = arguments.keep or scratch / "before", scratch / "after"
        run_all(scratch / "package", commands, before)
        run_all(ROOT, commands, after)
        print_head("case", "files", "that differ")
        failures = 0
        for case in commands:
            old, new = written(before / case), written(after / case)
            different = sorted(name for name in old.keys() | new.keys() if old.get(name) != new.get(name))
            has_rules = any(name.endswith(".rules") for name in new)
            failures += bool(different) or not has_rules
            print_row(
                case, len(new), ", ".join(different) or ("none" if has_rules else "nothing was learned")
            )
    raise SystemExit(failures > 0)


if __name__ == "__main__":
    main()
