from pathlib import Path
from typing import Annotated

from typer import Option

import metla_jax
from metla_jax.cli.options import CorpusFile, Encoding, Format, Reverse, Source, Target, TargetFile, tell
from metla_jax.rules.translator import RULES_FILE


def train(
    path: CorpusFile,
    output: Annotated[Path, Option("--output", "-o", metavar="RUN", help="The folder for the result.")],
    target_file: TargetFile = None,
    model: Annotated[str | None, Option(help="auto (the default), metla1 or metla3.")] = None,
    search: Annotated[str | None, Option(help="The optimiser: anneal.")] = None,
    chains: Annotated[int | None, Option(help="How many grammars are searched side by side.")] = None,
    steps: Annotated[int | None, Option(help="Proposals and acceptances in every chain.")] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Cool faster, to end by then.")
    ] = None,
    seed: Annotated[int | None, Option(help="One seed gives one result. 0 by default.")] = None,
    config: Annotated[
        Path | None, Option(metavar="FILE", help="Settings in TOML, or the summary.json of a run to repeat.")
    ] = None,
    devices: Annotated[int | None, Option(help="How many GPUs, or CPU cores, to use.")] = None,
    format: Format = None,
    encoding: Encoding = None,
    source: Source = None,
    target: Target = None,
    reverse: Reverse = False,
) -> None:
    """Learn a translator from sentence pairs. Sizes that you leave out are picked for you."""
    from metla_jax.cli.progress import showing_progress

    corpus = metla_jax.read_corpus(
        path, target_file, format=format, encoding=encoding, source=source, target=target, reverse=reverse
    )
    tell(corpus.notes)
    with showing_progress() as show:
        summary = metla_jax.train(
            corpus,
            output,
            config=config,
            progress=show,
            model=model,
            search=search,
            chains=chains,
            steps=steps,
            time_limit=time_limit,
            seed=seed,
            devices=devices,
        ).summary
    print(
        f"{summary['exact']:,} of {summary['pairs']:,} training pairs come out exactly, "
        f"with {summary['error']:,} words to insert or delete in all ({summary['seconds']:.0f} s)."
    )
    if len(summary["grammars"]) > 1:
        print(f"\n{'size':>8} {'error':>8} {'exact':>8}   file")
        for row in summary["grammars"]:
            print(f"{row['size']:8,} {row['error']:8,} {row['exact']:8,}   {output / row['file']}")
        print()
    print(f"The rules are in {output / RULES_FILE}.")
