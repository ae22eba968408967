"""Kills a run with SIGKILL at random moments, resumes it, and compares it with an undisturbed one."""

import argparse
import random
import shutil
import subprocess
import tempfile
from pathlib import Path

from harness import EXAMPLE, METLA, run_process

START_SECONDS = 2.5


def rules_in(run: Path) -> dict[Path, bytes]:
    return {path.relative_to(run): path.read_bytes() for path in run.rglob("*.rules")}


def last_milestone(run: Path) -> str:
    history = run / "history.tsv"
    return (
        ", step ".join(history.read_text().splitlines()[-1].split("\t")[:2]) if history.exists() else "none"
    )


def compare(calm: Path, troubled: Path, kills: int) -> None:
    if rules_in(calm) != rules_in(troubled):
        raise SystemExit("The rules differ.")
    print(f"Finished after {kills} kills. All {len(rules_in(calm))} rules files are byte for byte alike.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to 'metla train'.")
    parser.add_argument("corpus", nargs="?", type=Path, default=EXAMPLE)
    parser.add_argument("--kills", type=int, default=20)
    arguments, options = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        calm, troubled = Path(scratch, "calm"), Path(scratch, "troubled")
        command = [METLA, "train", arguments.corpus, "--resume", *options, "-o"]
        calm_seconds = run_process([*command, calm]).seconds
        # Saving this often makes it likely that some kills fall in the middle of it.
        command += [troubled, "--checkpoint-interval", "0.2"]
        kills = 0
        while kills < arguments.kills:
            moment = random.uniform(0, START_SECONDS + calm_seconds / arguments.kills)
            try:
                subprocess.run(command, capture_output=True, timeout=moment, check=True)  # With SIGKILL.
            except subprocess.TimeoutExpired:
                kills += 1
                print(
                    f"Killed after {moment:4.1f} s. Last milestone: {last_milestone(troubled)}.", flush=True
                )
            else:
                compare(calm, troubled, kills)
                shutil.rmtree(troubled)
        run_process(command)
        compare(calm, troubled, kills)


if __name__ == "__main__":
    main()
