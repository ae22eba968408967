"""`metla elicit` opens a project and serves its page."""

import signal
import threading
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from metla_jax.cli.options import tell
from metla_jax.corpus.tables.table import Notes
from metla_jax.errors import counted


def elicit(
    path: Annotated[
        Path, Argument(metavar="PROJECT", help="A folder for the answers. It is made if it is new.")
    ],
    port: Annotated[
        int | None, Option(min=0, max=65535, help="8642 by default, or any that is free.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the page's address.")] = False,
    language: Annotated[
        str | None, Option(help="Of a new project's questions and page: english (the default) or spanish.")
    ] = None,
    sentences: Annotated[
        Path | None,
        Option(metavar="FILE", help="Your own sentences, one on each line. They are asked first."),
    ] = None,
    encoding: Annotated[
        str | None, Option(help="Of that file, where it cannot be found from the file.")
    ] = None,
    copy_questionnaire: Annotated[
        bool,
        Option("--copy-questionnaire", help="Put the questionnaire into PROJECT for you to edit, and stop."),
    ] = False,
) -> None:
    """Build a translator with a speaker, who translates sentences on a local web page."""
    import webbrowser

    from metla_jax.elicit.questions.sentence_list import read_list
    from metla_jax.elicit.web import opening
    from metla_jax.search.availability import why_jax_is_missing

    def announce(address: str) -> None:
        print(address, flush=True)
        tell([f"Open that page to answer. Each answer is saved in {path} at once. Ctrl-C stops."])
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    if copy_questionnaire:
        print(opening.copy_questionnaire(path))
        return
    notes = Notes(str(sentences))
    questions = read_list(sentences, encoding, notes) if sentences else []
    with opening.listen(port) as listener, opening.opened(path, language) as project:
        if questions:
            before = len(project.listed())
            project.add_to_list(questions)
            tell(
                [*notes.messages, f"Added {counted(len(project.listed()) - before, 'sentence')} to the list."]
            )
        if obstacle := why_jax_is_missing():
            tell([f"Only patterns are learned. The search for a model is skipped: {obstacle}"])
        for number in signal.SIGINT, signal.SIGTERM:
            signal.signal(number, signal.default_int_handler)
        opening.serve(project, listener, announce, with_search=not obstacle)
    tell([f"Stopped. 'metla elicit {path}' goes on from here."])
