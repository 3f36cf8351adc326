"""Finding a Chromium. Run as a module, it tries to install one if there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

MISSING = "there is no Chromium for the browser tests: put one on the PATH, or run `playwright install chromium`"

# The headless shell comes first: it is the same engine, and spends no time on a window's own controls.
_NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_INSTALL_SECONDS = 300


def is_required():
    return os.environ.get("CI", "").lower() == "true"


def on_path():
    return next(filter(None, map(shutil.which, _NAMES)), None)


def find(playwright):
    own = playwright.chromium.executable_path
    return on_path() or (own if Path(own).exists() else None)


def _is_there():
    if on_path():
        return True
    with sync_playwright() as playwright:
        return find(playwright) is not None


def _install():
    try:
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], timeout=_INSTALL_SECONDS)
    except subprocess.TimeoutExpired:
        return False
    return _is_there()


if __name__ == "__main__" and not (_is_there() or _install()):
    if is_required():
        sys.exit(f"Error: {MISSING}.")
    print(f"Note: {MISSING}. The other tests will run.")
