"""The first release itself, from the repository's history, for tests of what it stored."""

import os
import subprocess
import sys

import pytest

from support.sandbox import CHECKOUT

COMMIT = "0d9f19e"


class Release:
    def __init__(self, folder):
        """Skips the test in a copy without that history."""
        parts = ["loaders", "models", "macros", "tests", "dbt_project.yml", "profiles.yml"]
        archive = subprocess.run(["git", "-C", CHECKOUT, "archive", COMMIT, *parts], capture_output=True, check=False)
        if archive.returncode:
            pytest.skip(f"the commit {COMMIT} is not in this copy's history")
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        self.folder = folder

    def run(self, root, *arguments, exit_code=0):
        """One of its commands, on the workspace at `root`."""
        return self._python(["-m", "meterhouse", "-C", root, *arguments], exit_code)

    def init(self, root, *flags):
        return self._python(["-m", "meterhouse", "init", root, *flags], 0)

    def _python(self, arguments, exit_code):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            env={**os.environ, "PYTHONPATH": str(self.folder / "loaders")},
            cwd=self.folder,
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == exit_code, done.stdout + done.stderr
        return done
