"""Programs from outside Python that some tests use."""

import os
import shutil

import pytest


def need(*programs):
    """Skips the test without them, except in CI, which installs them."""
    if missing := [name for name in programs if not shutil.which(name)]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {', '.join(missing)}")
