"""Times `metla translate` on one sentence, from the start of the process to its end."""

import argparse
import statistics
import subprocess
import sys
import time
from pathlib import Path


def seconds(*command: object) -> float:
    start = time.perf_counter()
    subprocess.run(
        list(map(str, command)), input=b"The man is in the shop.\n", capture_output=True, check=True
    )
    return time.perf_counter() - start


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grammar", nargs="?", default=Path(__file__).parents[2] / "tests/samples/run-1")
    metla = Path(sys.executable).with_name("metla"), "translate", parser.parse_args().grammar
    for title, command in ("metla translate", metla), ("import jax", (sys.executable, "-c", "import jax")):
        print(f"{title}: {statistics.median(seconds(*command) for _ in range(11)):.2f} s, median of 11")
