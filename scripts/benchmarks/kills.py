"""Kills a run with SIGKILL at random moments, resumes it, and compares it with an undisturbed one."""

import argparse
import random
import subprocess
import tempfile
import time
from pathlib import Path

from harness import EXAMPLE, METLA, run_process


def rules_in(run: Path) -> dict[Path, bytes]:
    return {path.relative_to(run): path.read_bytes() for path in run.rglob("*.rules")}


def last_milestone(run: Path) -> str:
    history = run / "history.tsv"
    return (
        ", step ".join(history.read_text().splitlines()[-1].split("\t")[:2]) if history.exists() else "none"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to 'metla train'.")
    parser.add_argument("corpus", nargs="?", type=Path, default=EXAMPLE)
    parser.add_argument("--kills", type=int, default=20)
    arguments, options = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        calm, troubled = Path(scratch, "calm"), Path(scratch, "troubled")
        command = [METLA, "train", arguments.corpus, "--resume", *options, "-o"]
        whole = run_process([*command, calm]).seconds
        # Saving all the time makes it likely that some kills fall in the middle of it.
        command += [troubled, "--checkpoint-interval", "0.01"]
        for kills in range(arguments.kills):
            with subprocess.Popen(
                command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
            ) as process:
                time.sleep(moment := random.uniform(0, whole / 4))
                if process.poll() is not None:
                    raise SystemExit(f"It ended after {kills} kills: add --steps.\n{process.stderr.read()}")
                process.kill()
            print(f"Killed after {moment:4.1f} s. Last milestone: {last_milestone(troubled)}.", flush=True)
        run_process(command)
        if rules_in(calm) != rules_in(troubled):
            raise SystemExit("The rules differ.")
        print(
            f"After {arguments.kills} kills, all {len(rules_in(calm))} rules files are byte for byte alike."
        )


if __name__ == "__main__":
    main()
