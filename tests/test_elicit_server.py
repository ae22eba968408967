"""These tests cover the server, its project, and the commands that read one."""

import json
import os
import re
import shutil
import sqlite3
import subprocess
import threading
import time
import tomllib
from contextlib import closing, suppress
from http.client import HTTPException
from itertools import count

import psutil
import pytest
from features import tested as after_the_tests
from filelock import FileLock
from serving import message, serving
from speakers import Speaker
from speaking import answer, english
from typology import LANGUAGES

from metla_jax import load, read_corpus
from metla_jax.elicit import jobs
from metla_jax.elicit.web.open_project import OpenProject
from metla_jax.elicit.web.opening import opened
from metla_jax.elicit.web.server import make_application

HERE = {"base_url": "http://127.0.0.1:8642"}
WITHOUT_JAX = """
from importlib.machinery import PathFinder
find = PathFinder.find_spec
PathFinder.find_spec = lambda name, *rest: None if name in ("jax", "jaxlib", "optax") else find(name, *rest)
"""


@pytest.fixture
def project(tmp_path):
    with opened(tmp_path / "project", None) as new:
        yield new


@pytest.fixture
def client(project):
    return make_application(OpenProject(project), 8642).test_client()


def post(client, name, body):
    return client.post(f"/api/{name}", json=body, **HERE)


def test_the_page_shows_the_speaker_s_letters_and_the_stored_links_stay(project, client):
    for pair in ("dog", "!ari"), ("the big dog", "!ari/3 kai/2"):
        assert post(client, "answers", message(answer(*pair))).status_code == 200
    question = answer("the big dog", "").question
    shown = OpenProject(project).answer_to(question)["translations"]
    assert shown == [{"text": "!ari kai", "links": ((1, 1), (2, 0)), "words": ("!ari", "kai")}]
    assert OpenProject(project).linked(question, "kai !hoa")["words"] == ("kai", "!hoa")


def test_confirmed_answers_survive_a_kill(tmp_path):
    confirmed = []
    for number in range(3):
        with serving(tmp_path) as server:
            killer, children = threading.Timer(0.3 + 0.07 * number, server.process.kill), []
            with suppress(OSError, ValueError, HTTPException, psutil.NoSuchProcess):
                for turn in count():
                    pair = f"Sentence {number} {turn}", f"frase {turn}"
                    server.call("answers", message(answer(*pair)))
                    confirmed.append(pair)
                    children = psutil.Process(server.process.pid).children() or children
                    if turn == 1:
                        killer.start()
        assert server.process.returncode == -9
        assert set(confirmed) <= set(read_corpus(tmp_path))
        assert psutil.wait_procs(children, timeout=20)[1] == []
    assert len(confirmed) > 3


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


def starting_with(code, write):
    """Returns an environment in which every Python process first runs the code."""
    paths = str(write("sitecustomize.py", code).parent), os.environ.get("PYTHONPATH")
    return os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))}


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


NOTE_WHEN_LOCKING = """
import os, sys, filelock
acquire = filelock.FileLock.acquire

def noting(*arguments, **options):
    if "patterns" in sys.argv:
        print(os.getpid(), os.path.samestat(os.fstat(0), os.stat(os.devnull)), file=sys.stderr, flush=True)
    return acquire(*arguments, **options)

filelock.FileLock.acquire = noting
"""


@pytest.mark.parametrize("is_reaped", [True, False])
def test_a_job_has_no_standard_input_and_ends_with_a_killed_server(tmp_path, write, is_reaped):
    """The test holds a lock that the job needs, so the job cannot end by finishing."""
    learned, log = tmp_path / "project/learned", tmp_path / "log"
    learned.mkdir(parents=True)
    options = {"env": starting_with(WITHOUT_JAX + NOTE_WHEN_LOCKING, write), "stdin": subprocess.PIPE}
    with (
        FileLock(learned / ".lock"),
        log.open("w") as errors,
        serving(learned.parent, stderr=errors, **options) as server,
    ):
        server.call("answers", message(answer("man", "ish")))
        job_id, has_no_input = eventually(lambda: re.search(r"(?m)^(\d+) (\w+)\n", log.read_text())).groups()
        job = psutil.Process(int(job_id))
        assert has_no_input == "True" and not has_ended(job)
        server.process.kill()
        if is_reaped:
            server.process.wait()
        eventually(lambda: has_ended(job), seconds=10)


def test_without_jax_the_patterns_are_learned_and_the_reason_is_given_once(tmp_path, write):
    with serving(
        tmp_path / "project", env=starting_with(WITHOUT_JAX, write), stderr=subprocess.PIPE
    ) as server:
        for source, target in ("dog", "inu"), ("big", "oki"), ("the red cat", "neko/3 aka/2"):
            server.call("answers", message(answer(source, target)))
        eventually(lambda: server.call("state")["learning"] != "busy")
        assert server.call("state")["learning"] == "idle"
        assert server.call("translate", {"text": "the big dog"})["translation"] == "inu oki"
        server.process.terminate()
        _, errors = server.process.communicate()
    assert (errors.count("is skipped: training needs JAX"), "Traceback" in errors) == (1, False), errors
    assert server.process.returncode == 0


def test_two_tabs_cannot_overwrite_each_other(client, project):
    assert post(client, "answers", message(answer("man", "ish"))).status_code == 200
    assert post(client, "answers", message(answer("man", "ish"))).status_code == 200  # Sent again.
    for late in answer("man", "gever"), answer("man", ""):
        refusal = post(client, "answers", message(late))
        assert (refusal.status_code, refusal.json["current"]["translations"][0]["text"]) == (409, "ish")
    assert (
        post(
            client, "answers", message(answer("man", "gever"), refusal.json["current"]["revision"])
        ).status_code
        == 200
    )
    assert [saved.answer for saved in project.answers()] == [answer("man", "gever", rejected=["ish"])]
    with closing(sqlite3.connect(project.file)) as connection:
        assert connection.execute("SELECT count(*) FROM answers").fetchone() == (2,)


def test_an_answer_that_is_changed_back_is_no_longer_rejected(client, project):
    for revision, text in enumerate(["ish", "gever", "Ish."]):
        assert post(client, "answers", message(answer("man", text), revision)).status_code == 200
    assert project.answers()[0].answer.rejected == ("gever",)


def test_it_listens_on_loopback_only_and_guards_itself(metla, tmp_path):
    with serving(tmp_path) as server:
        listening = [connection.laddr for connection in psutil.Process(server.process.pid).net_connections()]
        assert listening == [("127.0.0.1", server.port)]
        body, here = json.dumps(message(answer("man", "ish"))), f"localhost:{server.port}"
        for status, headers in [
            (403, {"Host": f"example.org:{server.port}"}),
            (403, {"Host": f"localhost:{server.port}.example.org"}),
            (403, {"Origin": "http://example.org"}),
            (403, {"Origin": "null"}),
            (403, {"Origin": "http://127.0.0.1:1"}),
            (403, {"Sec-Fetch-Site": "cross-site"}),
            (415, {"Content-Type": "text/plain"}),
        ]:
            assert server.request("POST", "/api/answers", body, **headers)[0] == status, headers
        assert server.request("GET", "/", Host="example.org")[0] == 403
        assert server.request("POST", "/api/answers", body + " " * 300_000)[0] == 413
        assert server.request("POST", "/api/answers", **{"Content-Length": str(1 << 30)})[0] == 413
        assert server.request("GET", "/page/../project.py")[0] == 404
        assert server.call("state")["progress"]["answered"] == 0
        assert server.request("POST", "/api/answers", body, Host=here, Origin=f"http://{here}")[0] == 200
        assert "is open already" in metla("elicit", tmp_path, "--no-browser", "--port", 0).err
        assert "cannot be used" in metla("elicit", tmp_path / "other", "--port", server.port).err
    assert server.process.returncode == 0


@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({"translations": [{"text": "a " * 201}]}, "too_long"),
        ({"translations": [{"text": "?!"}]}, "no_words"),
        ({"translations": [{"text": "a\0b"}]}, "control_character"),
        ({"translations": [{"text": "a\ud800"}]}, "control_character"),
        ({"translations": [{"text": str(n)} for n in range(11)]}, "too_many"),
        ({"translations": [{"text": "a", "links": [[0, 1]]}]}, "malformed"),
        ({"translations": [{"text": "a", "links": [[0, True]]}]}, "malformed"),
        ({"translations": ["a"]}, "malformed"),
        ({"project": "another"}, "other_project"),
        ({"question": None}, "malformed"),
        ({"revision": "1"}, "malformed"),
    ],
)
def test_a_bad_answer_is_refused(client, project, root, change, error):
    reply = post(client, "answers", message(answer("man", "ish")) | change)
    assert (reply.status_code, reply.json, project.answers()) == (400, {"error": error}, [])
    english_texts, spanish = json.loads((root / "metla_jax/elicit/web/page/texts.json").read_bytes()).values()
    assert error in english_texts and english_texts.keys() == spanish.keys()


def test_a_users_own_list_is_asked_first(tmp_path, write):
    listed = write(
        "list.txt",
        "id\tsentence\tcontext\r\n1\tHello, friend.\tsaid to a child\r\n\r\n2\t???\r\n"
        + "3\tGood night.\r\n" * 2,
    )
    with serving(tmp_path / "project", "--sentences", listed, "--language", "es") as server:
        asked, state = [], server.call("state")
        for _ in range(3):
            asked.append((state["stage"], *map(state["next"]["question"].get, ("text", "context"))))
            state = server.call("answers", {"question": state["next"]["question"], "translations": []})
    assert asked == [
        ("own", "Hello, friend.", "said to a child"),
        ("own", "Good night.", ""),
        ("words", "hombre", ""),
    ]


@pytest.fixture
def answered(project):
    speaker = Speaker(LANGUAGES[1], english())
    for given in after_the_tests(speaker, english()).answers.values():
        project.save(given, 0)
    return speaker


NEW = "The old sister drew three cows."


@pytest.mark.usefixtures("unoptimised")
def test_train_gets_the_patterns_and_the_hints(metla, project, answered, tmp_path):
    run = tmp_path / "run"
    result = metla("train", project.folder, "-o", run, "--model", "metla1", "--chains", 16, "--steps", 100)
    assert result.status == 0, result.err
    hints = tomllib.loads((project.folder / "learned/hints.toml").read_text("utf-8"))
    assert hints["word_order"] == "SVO -> SOV"
    assert hints["translations"]["big"] == answered.answer(answer("big", "").question).translations[0].text
    assert "stone" in hints["classes"]["nouns"] and "danced" in hints["classes"]["verbs"]
    assert json.loads((run / "summary.json").read_text())["settings"]["hints"].endswith("hints.toml")
    assert load(run).translate(NEW) == answered.answer(answer(NEW, "").question).translations[0].text
    assert metla("check", run).status == 0


def test_an_edit_of_the_projects_rules_is_not_lost(project, answered):
    for _ in range(2):
        jobs.learn_patterns(project.file)
    rules = project.folder / "grammar.rules"
    assert list(project.folder.glob("*.rules")) == [rules]
    rules.write_text(edited := rules.read_text("utf-8") + "# Mine.\n", "utf-8")
    jobs.learn_patterns(project.file)
    assert (project.folder / "grammar-edited-1.rules").read_text("utf-8") == edited
    assert "# Mine." not in rules.read_text("utf-8")


def test_the_chains_choose_from_a_users_list(project, root, monkeypatch):
    monkeypatch.setattr("metla_jax.models.metla2.learner._BRIEF_STEPS", 1500)
    monkeypatch.setattr("metla_jax.kernels.bits._LONGEST_UNROLL", 1)
    monkeypatch.setattr("metla_jax.models.metla3.learner._BRIEF_STEPS", 1000)
    pairs = list(read_corpus(root / "corpora/urdu/train.tsv"))
    known, new = pairs.pop().source, "The quick zebra jumps over a fence."
    project.add_to_list([answer(text, "").question for text in (known, new)])
    for source, target in pairs:
        project.save(answer(source, target), 0)
    assert OpenProject(project).state()["next"]["question"]["text"] == known
    jobs.search(project.file)
    jobs.learn_patterns(project.file)
    assert OpenProject(project).state()["next"]["question"]["text"] == new
    assert "\nmodel metla" in load(project.folder).rules


def test_the_first_format_still_opens(metla, root, tmp_path):
    folder = shutil.copytree(root / "tests/samples/project-1", tmp_path / "project")
    result = metla("corpus", folder)
    assert result.out == "dog\tכלב\nthe big dog\tha kelev ha gadol\nthe big dog\tha kelev he anak\n"
    assert "the speaker skipped 1 sentence" in result.err
    with opened(folder, None) as project:
        *_, last = project.answers()
        assert (last.answer.rejected, last.answer.translations[0].links) == (
            ("ha gadol kelev",),
            ((0, 0), (0, 2), (1, 3), (2, 1)),
        )
        assert OpenProject(project).state()["next"]["question"] == {
            "text": "Come here.",
            "context": "to a child",
            "words": ("Come", "here"),
        }


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        ("PRAGMA user_version = 2", "this project is format 2, and this release reads up to 1. Upgrade"),
        ("PRAGMA application_id = 0", "this is not an elicitation project"),
        ("UPDATE answers SET translations = '[{'", "the project is damaged"),
        ("UPDATE answers SET translations = '[{\"words\": 1}]'", "the project is damaged"),
        (None, "the project is damaged"),
    ],
)
def test_a_project_that_cannot_be_read_is_left_as_it_is(metla, root, tmp_path, harm, cause):
    file = shutil.copytree(root / "tests/samples/project-1", tmp_path / "project") / "project.sqlite"
    if harm:
        with closing(sqlite3.connect(file, isolation_level=None)) as connection:
            connection.execute(harm)
    else:
        file.write_bytes(b"no database" * 100)
    before = file.read_bytes()
    for command in ["corpus", file.parent], ["elicit", file.parent, "--no-browser", "--port", 0]:
        result = metla(*command)
        assert (result.status, cause in result.err, file.read_bytes()) == (2, True, before), result.err


def test_slips_on_the_command_line(metla, project, write, tmp_path):
    write("grammar.rules", "")
    for arguments, cause in [
        (["corpus", project.folder], "no sentence has been translated yet"),
        (["elicit", tmp_path], "this folder has a grammar.rules, but no project.sqlite"),
        (["elicit", tmp_path / "grammar.rules"], "this is a file"),
        (["elicit", tmp_path / "new", "--language", "spansh"], "Did you mean 'spanish'"),
        (["elicit", tmp_path / "new", "--sentences", write("empty.txt", "")], "there are no sentences"),
    ]:
        result = metla(*arguments, *["--port", 0] * (arguments[0] == "elicit"))
        assert (result.status, cause in result.err) == (2, True), result.err
    assert not (tmp_path / "new").exists()
