"""A project is opened here, or made, and then served."""

import errno
import logging
import os
import shutil
import socket
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from waitress.server import create_server

from metla_jax.corpus.files.locking import locked
from metla_jax.corpus.formats.project import PROJECT_FILE, database_of
from metla_jax.elicit.questions.questionnaire import BUILT_IN, read_questionnaire
from metla_jax.elicit.storage.project import (
    QUESTIONNAIRE_FOLDER,
    Project,
    create_project,
    questionnaire_folder,
)
from metla_jax.elicit.web.open_project import OpenProject
from metla_jax.elicit.web.server import LOOPBACK, MOST_BYTES, make_application
from metla_jax.errors import InputError
from metla_jax.rules.files import RULES_FILE

USUAL_PORT = 8642
_LANGUAGES = {"en": "english", "es": "spanish", "español": "spanish"}


@contextmanager
def opened(path: Path, language: str | None) -> Iterator[Project]:
    """Opens a project, making it if it is new, and locks it, as a server keeps the answers in memory too."""
    language = language and _LANGUAGES.get(language.lower(), language.lower())
    if not (file := database_of(path)):
        if path.is_file() or (path / RULES_FILE).exists():
            cause = (
                "this is a file"
                if path.is_file()
                else f"this folder has a {RULES_FILE}, but no {PROJECT_FILE}"
            )
            raise InputError(cause, "Name a project's folder, or a new one.", file=path)
        read_questionnaire(language or "english", questionnaire_folder(path))
        path.mkdir(parents=True, exist_ok=True)
        file = path / PROJECT_FILE
    remedy = "Use that page, or stop the other 'metla elicit'."
    with locked(file.parent, "this project is open already", remedy):
        if not file.exists():
            create_project(path, language or "english")
        with closing(Project(file)) as project:
            if language not in (None, project.language):
                raise InputError(
                    f"this project asks in {project.language}",
                    "Leave --language out, or start another.",
                    file=path,
                )
            yield project


def copy_questionnaire(project: Path) -> Path:
    """Copies the built-in questionnaire into a project to be edited, and returns its folder."""
    if (folder := project / QUESTIONNAIRE_FOLDER).exists():
        raise InputError(
            "the project has its own questionnaire already", "Edit that, or move it away.", file=folder
        )
    return shutil.copytree(BUILT_IN, folder, copy_function=shutil.copyfile)


def listen(port: int | None) -> socket.socket:
    """Listens on this machine only. Without a port, it takes the usual one, or any if that is in use."""
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listen(0)
        remedy = "Choose another with --port, or leave that out."
        raise InputError(
            f"port {port} cannot be used ({os.strerror(error.errno or errno.EINVAL)})", remedy
        ) from None


def serve(
    project: Project, listener: socket.socket, when_ready: Callable[[str], None], with_search: bool
) -> None:
    """Serves the page and learns in the background until interrupted. `when_ready` gets the address."""
    port = listener.getsockname()[1]
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with closing(OpenProject(project)) as open_project:
        # Waitress's own limit ends a huge upload before it is stored. Below it, Flask answers in JSON.
        server = create_server(
            make_application(open_project, port),
            sockets=[listener],
            max_request_body_size=4 * MOST_BYTES,
            ident="metla",
        )
        open_project.start_learning(with_search)
        when_ready(f"http://{LOOPBACK}:{port}/")
        server.run()
