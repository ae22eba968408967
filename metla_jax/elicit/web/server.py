"""This web application serves one person's browser on this machine."""

from collections.abc import Mapping

from flask import Flask, Response, jsonify, request
from werkzeug.exceptions import Forbidden, HTTPException

from metla_jax.elicit.storage.project import ConflictError
from metla_jax.elicit.web import messages
from metla_jax.elicit.web.messages import Json, RequestError, field
from metla_jax.elicit.web.open_project import OpenProject
from metla_jax.errors import InputError

LOOPBACK = "127.0.0.1"
MOST_BYTES = 256 << 10  # In a request.
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_TYPES = {"js": "text/javascript", "css": "text/css"}  # Windows may have others registered.


def is_from_the_page(headers: Mapping[str, str], port: int) -> bool:
    """Tells whether a request may be answered.

    Another site can make a browser call this machine, or point its own name at it.
    """
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}
    host = headers.get("Host", "").lower()
    is_link = headers.get("Sec-Fetch-Mode") == "navigate"
    return (
        host in hosts
        and headers.get("Origin", f"http://{host}") == f"http://{host}"
        and (is_link or headers.get("Sec-Fetch-Site", "none") in ("same-origin", "none"))
    )


def make_application(open_project: OpenProject, port: int) -> Flask:
    """Builds the routes for a project that is served on this port."""
    application = Flask(__name__, static_folder="page", static_url_path="/page")
    application.config["MAX_CONTENT_LENGTH"] = MOST_BYTES

    @application.before_request
    def guard() -> None:
        if not is_from_the_page(dict(request.headers), port):
            raise Forbidden(f"Open http://{LOOPBACK}:{port}/ in a browser on this machine.")

    @application.after_request
    def with_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        if response.status_code == 200 and (kind := _TYPES.get(request.path.rpartition(".")[2])):
            response.mimetype = kind
        return response

    @application.get("/")
    def page() -> Response:
        return application.send_static_file("index.html")

    @application.get("/api/state")
    def state() -> Json:
        return open_project.state()

    @application.post("/api/answers")
    def save() -> Json:
        if field(request.json, "project", str, open_project.id) != open_project.id:
            raise RequestError("other_project")
        open_project.save(messages.read_answer(request.json), field(request.json, "revision", int, 0))
        return open_project.state()

    @application.post("/api/history")
    def history() -> Json:
        return open_project.history(
            messages.read_text(request.json), min(max(0, field(request.json, "skip", int, 0)), 1 << 30)
        )

    @application.post("/api/links")
    def links() -> Json:
        return open_project.linked(messages.read_question(request.json), messages.read_text(request.json))

    @application.post("/api/translate")
    def translate() -> Json:
        return open_project.translate(messages.read_text(request.json))

    for kind in RequestError, RecursionError, ConflictError, InputError, HTTPException:
        application.register_error_handler(kind, _refusal)
    return application


def _refusal(error: Exception) -> tuple[Response, int]:
    match error:
        case ConflictError():
            return jsonify(error="conflict", current=messages.shown_answer(error.current)), 409
        case InputError():
            return jsonify(error="project", detail=str(error)), 500
        case HTTPException():
            return jsonify(
                error="too_long" if error.code == 413 else "refused", detail=error.description
            ), error.code or 400
    return jsonify(error=error.args[0] if isinstance(error, RequestError) else "malformed"), 400
