import os
import re
import subprocess
import sys
from pathlib import Path


def test_the_tutorial_s_commands_give_what_it_shows(root, tmp_path):
    (tmp_path / "corpora").symlink_to(root / "corpora")
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    blocks = re.findall(
        r"```(sh|text)\n(.*?)```", (root / "docs/tutorial.md").read_text(encoding="utf-8"), re.S
    )
    assert {kind for kind, _ in blocks} == {"sh", "text"}
    for kind, text in blocks:
        if kind == "sh":
            done = subprocess.run(["bash", "-ec", text], cwd=tmp_path, env=environment, capture_output=True)
            assert done.returncode == 0, done.stderr.decode()
        else:
            assert set(text.splitlines()) <= set(done.stdout.decode().splitlines())
    assert (tmp_path / "story/report.html").exists()
    assert "is hungry\ttiene hambre" in (tmp_path / "sheet/dictionary.tsv").read_text(encoding="utf-8")
