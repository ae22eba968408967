"""These helpers run `metla elicit` in a separate process, and call it."""

import http.client
import json
import subprocess
import sys
from contextlib import closing, contextmanager
from typing import NamedTuple


class Server(NamedTuple):
    process: subprocess.Popen
    address: str

    @property
    def port(self):
        return int(self.address.split(":")[2].strip("/"))

    def request(self, method, path, body=None, **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request(method, path, body, {"Content-Type": "application/json", **headers})
            response = connection.getresponse()
            return response.status, response.read()

    def call(self, name, message=None):
        status, body = self.request(
            "POST" if message else "GET", f"/api/{name}", message and json.dumps(message)
        )
        assert status == 200, body
        return json.loads(body)


@contextmanager
def serving(project, *options, port=0, **process_options):
    command = [sys.executable, "-m", "metla_jax", "elicit", project, "--no-browser", "--port", port, *options]
    with subprocess.Popen(
        list(map(str, command)), stdout=subprocess.PIPE, text=True, **process_options
    ) as process:
        try:
            yield Server(process, process.stdout.readline().strip())
        finally:
            process.terminate()


def message(answer, revision=0):
    translations = [translation._asdict() for translation in answer.translations]
    return {"question": answer.question._asdict(), "translations": translations, "revision": revision}
