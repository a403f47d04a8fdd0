"""The released commits, read from git's history."""

import subprocess
import tarfile
from io import BytesIO
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
RELEASES = {"0.1": "d35790a", "0.2": "2097976", "0.3": "0282a38", "0.4": "1534b5d"}


def unpack(version, folder):
    """Put the files of a release in a folder."""
    archive = subprocess.run(["git", "archive", RELEASES[version]], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.fail(f"Release {version} needs git's history: run `git fetch --unshallow`.")
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder
