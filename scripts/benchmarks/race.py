"""Races `metla train` against Thot's training, and shows the chrF that peers.tsv has for each peer.

The peer's script trains Thot in each of its settings, and the one with the best chrF counts; of equals, the
fastest. METLA's time limit is a third of that time less 4 s, or 1 s. Its first run only fills the
compilation cache. Its time is that of the whole process; the peer's leaves out starting Python and reading
the pairs. A brief race is run three times, for the median times and METLA's lowest score.
"""

import argparse
import compileall
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

from harness import METLA, print_head, print_row, run_process
from scoring import PlainScorer
from tasks import PEERS, best_of_peer

import metla_jax

FIXED_SECONDS, SHORTEST_LIMIT, BRIEF_SECONDS = 4.0, 1.0, 10.0
PEER_PROGRAM = """
import importlib, pathlib, sys, tempfile
peer, task = importlib.import_module(pathlib.Path(sys.argv[1]).stem), pathlib.Path(sys.argv[2])
for aligner, limit in peer.SETTINGS:
    if sys.argv[3] in ("", name := f"{aligner}-{limit}"):
        with tempfile.TemporaryDirectory() as folder:
            outputs, seconds = peer.run(task, aligner, limit, pathlib.Path(folder))
        print("row", name, *peer.score(task, outputs).values(), seconds, sep="\\t")
"""


def run_peer(python: str, script: Path, task: Path, setting: str = "") -> list[list[str]]:
    """Returns a row for each setting, or only the named one.

    A row has the setting's name, exact match, chrF, two counts, and the seconds of training.
    """
    command = python, "-B", "-c", PEER_PROGRAM, script, task, setting
    printed = subprocess.run(command, capture_output=True, text=True, check=True, cwd=script.parent).stdout
    return [line.split("\t")[1:] for line in printed.splitlines() if line.startswith("row\t")]


def peer_training(python: str, script: Path, task: Path, setting: str) -> tuple[str, float]:
    if not setting:
        best = max(run_peer(python, script, task), key=lambda row: (float(row[2]), -float(row[-1])))
        return best[0], float(best[-1])
    with tempfile.TemporaryDirectory() as folder:  # Thot translates slowly, and its score is known.
        shutil.copy(task / "train.tsv", folder)
        Path(folder, "test.tsv").write_bytes((task / "test.tsv").read_bytes().splitlines(keepends=True)[0])
        return setting, float(run_peer(python, script, Path(folder), setting)[0][-1])


def metla_training(task: Path, limit: float) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as run:
        cost = run_process(
            [METLA, "train", task / "train.tsv", "-o", run, "--model", "metla3", "--time-limit", limit]
        )
        return cost.seconds, PlainScorer.of(task).score(metla_jax.load(run)).chrf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the tasks; peers.tsv and thot_peer.py are above it")
    parser.add_argument("names", nargs="+", help="TASK, or TASK:SETTING if the best is known, as in x:hmm-0")
    parser.add_argument(
        "--python", required=True, help="an interpreter that has sil-machine[thot] and sacrebleu"
    )
    arguments = parser.parse_args()
    compileall.compile_dir(Path(metla_jax.__file__).parent, quiet=1)  # As pip does when it installs.
    script = arguments.folder.resolve().parent / "thot_peer.py"
    peer_titles = (f"{title} chrF" for title in PEERS.values())
    print_head("task", "Thot's setting", *peer_titles, "chrF", "Thot's seconds", "seconds", "ratio")
    for name, _, known in (name.partition(":") for name in arguments.names):
        task = arguments.folder.resolve() / name
        setting, first = peer_training(arguments.python, script, task, known)
        limit = max(SHORTEST_LIMIT, (first - FIXED_SECONDS) / 3)
        metla_training(task, limit)
        peer_times, runs = [first], [metla_training(task, limit)]
        for _ in range(2 if first < BRIEF_SECONDS else 0):
            peer_times.append(peer_training(arguments.python, script, task, setting)[1])
            runs.append(metla_training(task, limit))
        allowed, taken = statistics.median(peer_times), statistics.median(seconds for seconds, _ in runs)
        chrf = min(score for _, score in runs)
        peers = (best_of_peer(task, peer)[1] for peer in PEERS)
        figures = ("" if figure is None else f"{figure:.1f}" for figure in (*peers, chrf, allowed, taken))
        print_row(f"`{name}`", setting, *figures, f"{taken / allowed:.2f}")


if __name__ == "__main__":
    main()
