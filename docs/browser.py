"""Headless Chromium, for the picture of the report and for its tests."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --hide-scrollbars"
)


def browse(page: Path, *flags: str) -> str:
    """Open a file, and give what the browser prints."""
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0  # it will not start so in its sandbox
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [CHROMIUM, *_FLAGS.split(), f"--user-data-dir={profile}", *flags, page.as_uri()]
        command += ["--no-sandbox"] if as_root else []
        done = subprocess.run(command, capture_output=True, check=True, timeout=120)
    return done.stdout.decode()
