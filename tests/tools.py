"""Programs from outside Python that some tests use."""

import os
import shutil
from contextlib import contextmanager

import pytest
from harness import WITHOUT_BACKGROUND_TRAFFIC
from playwright.sync_api import sync_playwright


def need(*programs):
    """Skips the test without them, except in CI, which installs them."""
    if missing := [name for name in programs if not shutil.which(name)]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {', '.join(missing)}")


@contextmanager
def chromium():
    need("chromium")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=WITHOUT_BACKGROUND_TRAFFIC
        )
        yield browser
        browser.close()
