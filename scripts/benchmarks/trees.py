"""Trains each model on two treebanks, and scores it. With --scale, compares a tenth of the trees with all."""

import argparse
import json
import tempfile
from pathlib import Path

from harness import METLA, Cost, print_head, print_row, run_process
from scoring import PlainScorer

from metla_jax.corpus.reading import Case
from metla_jax.trees.rules_file.grammar import MODELS, TRANSFER
from metla_jax.trees.treebanks.reading import read_treebank


def trained(source: Path, target: Path, run: Path, model: str) -> Cost:
    return run_process([METLA, "trees", "train", source, target, "-o", run, "--model", model])


def show_scores(files: dict[tuple[str, int], Path], models: list[str], scratch: Path) -> None:
    """Prints each model's scores. Only `transfer` is given the test trees. Times include start-up."""
    sources, targets = (read_treebank(files["test", side]).sentences for side in (0, 1))
    scorer = PlainScorer([Case(one.text, (other.text,)) for one, other in zip(sources, targets, strict=True)])
    (plain := scratch / "sentences").write_text(
        "".join(f"{sentence.text}\n" for sentence in sources), "utf-8"
    )
    print_head(
        "model",
        "exact %",
        "chrF",
        "translated",
        "ungrammatical / partial",
        "training s",
        "GiB",
        "sentences a second",
    )
    for model in models:
        cost = trained(files["train", 0], files["train", 1], scratch / model, model)
        given = files["test", 0] if model == TRANSFER else plain
        done = run_process([METLA, "trees", "translate", scratch / model, given, "--n-best", 1])
        _, _, statuses, texts = zip(*(line.split("\t") for line in done.output.splitlines()), strict=True)
        scores, marked = (
            scorer.score_texts(texts),
            f"{statuses.count('ungrammatical')} / {statuses.count('partial')}",
        )
        figures = f"{cost.seconds:.0f}", f"{cost.gibibytes:.2f}", f"{len(texts) / done.seconds:.0f}"
        print_row(
            f"`{model}`",
            scores.exact,
            scores.chrf,
            f"{sum(map(bool, texts))} of {len(sources)}",
            marked,
            *figures,
        )
    summary = json.loads((scratch / models[0] / "summary.json").read_text("utf-8"))
    print(f"{summary['proven_alignments']:,} of {summary['pairs']:,} alignments are proven best.")


def show_scale(files: dict[tuple[str, int], Path], models: list[str], scratch: Path) -> None:
    """Prints the costs at three sizes. The largest repeats the trees with new words, for more vocabulary."""
    blocks = [files["train", side].read_text("utf-8").strip().split("\n\n") for side in (0, 1)]
    sizes = len(blocks[0]) // 10, len(blocks[0]), len(blocks[0]) * 10
    for size in sizes:
        for side, trees in enumerate(blocks):
            text = "\n\n".join(renamed(trees[at % len(trees)], at // len(trees)) for at in range(size))
            (scratch / f"{size}-{side}").write_text(f"{text}\n", "utf-8")
    print_head("model", *(f"{size:,} trees: s / GiB" for size in sizes), "time ratios", "memory ratios")
    for model in models:
        costs = [
            trained(scratch / f"{size}-0", scratch / f"{size}-1", scratch / f"{model}-{size}", model)
            for size in sizes
        ]
        ratios = (
            ", ".join(f"{costs[at + 1][kind] / costs[at][kind]:.1f}" for at in (0, 1)) for kind in (0, 1)
        )
        print_row(f"`{model}`", *(f"{cost.seconds:.1f} / {cost.gibibytes:.2f}" for cost in costs), *ratios)


def renamed(block: str, copy: int) -> str:
    mark, rows = (
        "x" * bool(copy) + "abcdefghij"[copy] * bool(copy),
        [line.split("\t") for line in block.split("\n")],
    )
    return "\n".join("\t".join([row[0], mark + row[1], mark + row[2], *row[3:]]) for row in rows if row[3:])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", type=Path, help="with train.SOURCE.conllu, test.SOURCE.conllu, and the target's"
    )
    parser.add_argument(
        "languages", nargs=2, metavar="LANGUAGE", help="the source and the target, as in the names"
    )
    parser.add_argument("--models", nargs="+", choices=MODELS, default=list(MODELS))
    parser.add_argument("--scale", action="store_true")
    options = parser.parse_args()
    files = {
        (part, side): options.folder / f"{part}.{language}.conllu"
        for part in ("train", "test")
        for side, language in enumerate(options.languages)
    }
    with tempfile.TemporaryDirectory() as scratch:
        (show_scale if options.scale else show_scores)(files, options.models, Path(scratch))


if __name__ == "__main__":
    main()
