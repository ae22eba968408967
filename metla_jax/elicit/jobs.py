"""These two jobs learn from a project. The server runs each in a separate process."""

import contextlib
import os
import sys
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path

import psutil

from metla_jax.elicit.hints import hints_of
from metla_jax.elicit.interview import Interview
from metla_jax.elicit.lesson import most_in_doubt, pairs_of, pattern_rules
from metla_jax.elicit.storage.learned_files import DISPUTES, DOUBTS, HINTS, MODEL, PATTERNS, Learned
from metla_jax.elicit.storage.project import Project
from metla_jax.elicit.transfer.learning import learn_transfer
from metla_jax.errors import InputError
from metla_jax.rules.document import read_rules
from metla_jax.rules.user_lines import carried_over

_MOST_RANKED = 200  # More than a speaker answers before the next ranking is ready.
_WATCH_SECONDS = 0.2


def read_interview(file: Path) -> Interview:
    """Returns the interview as it stands in a project's file."""
    with closing(Project(file)) as project:
        return Interview(
            project.questionnaire(), (saved.answer for saved in project.answers()), project.listed()
        )


def hand_over(file: Path) -> dict[str, Path]:
    """Writes the project's hints and patterns, and returns the settings that give them to `train`."""
    folder = file.parent if os.access(file.parent, os.W_OK) else Path(tempfile.mkdtemp(prefix="metla-"))
    interview, learned = read_interview(file), Learned(folder)
    answers, questionnaire = list(interview.answers.values()), interview.questionnaire
    rules = pattern_rules(questionnaire, learn_transfer(questionnaire, answers), answers)
    return {
        "hints": learned.write(HINTS, hints_of(interview)),
        "start_from": learned.write(PATTERNS, rules),
    }


def learn_patterns(file: Path) -> None:
    """Learns the patterns anew, in seconds, and writes them over the last search's model."""
    interview, learned = read_interview(file), Learned(file.parent)
    answers, questionnaire = list(interview.answers.values()), interview.questionnaire
    if not pairs_of(answers):
        return
    transfer = learn_transfer(questionnaire, answers)
    waiting = [question for question in interview.waiting() if question not in interview.listed]
    ranking = most_in_doubt(interview, transfer, waiting, _MOST_RANKED, learned.ranking(DISPUTES))
    learned.write_ranking(DOUBTS, dict.fromkeys(ranking, 1))
    rules = pattern_rules(questionnaire, transfer, answers)
    with contextlib.suppress(InputError):  # There is no model until the first search ends.
        rules = carried_over(read_rules(rules, PATTERNS), learned.read(MODEL))
    if kept := learned.write_grammar(rules):
        print(
            f"{learned.grammar} was edited, and has been learned anew. The edits are in {kept}.",
            file=sys.stderr,
        )


def search(file: Path) -> None:
    """Has the chains learn a model for what the patterns do not cover, and say where they disagree."""
    from metla_jax.elicit.choosing.committee import consult

    interview, learned = read_interview(file), Learned(file.parent)
    if pairs := pairs_of(list(interview.answers.values())):
        waiting, hints = interview.waiting(), learned.write(HINTS, hints_of(interview))
        advice = consult(pairs, [question.text for question in waiting], hints)
        learned.write(MODEL, advice.rules)
        ranking = advice.ranking[: _MOST_RANKED if waiting and waiting[0] in interview.listed else None]
        learned.write_ranking(DISPUTES, {waiting[at]: advice.disagreement[at] for at in ranking})


def _end_with_the_server(server_id: int) -> None:
    """Ends this process once the server has ended, even if that was killed.

    It polls, because on Windows a thread that waits on a piped standard input blocks the loading of NumPy and
    SciPy (https://github.com/numpy/numpy/issues/24290).
    """
    with contextlib.suppress(psutil.NoSuchProcess):
        server = psutil.Process(server_id)
        while server.is_running() and server.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_WATCH_SECONDS)
    os._exit(1)


def main(job: str, file: str, server_id: str) -> None:
    """Runs one job on a project's file, for no longer than the server with this process id lives."""
    threading.Thread(target=_end_with_the_server, args=[int(server_id)], daemon=True).start()
    try:
        {"patterns": learn_patterns, "search": search}[job](Path(file))
    except (InputError, OSError) as error:
        sys.exit(f"Learning failed, but the answers are safe: {error}")


if __name__ == "__main__":
    main(*sys.argv[1:])
