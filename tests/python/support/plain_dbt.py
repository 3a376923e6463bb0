"""dbt as an analyst runs it, in a process of its own."""

import subprocess
import sys

# The process is short, and to collect its garbage would take a good part of it.
_DBT = "import gc; gc.disable(); from dbt.cli.main import cli; cli()"


def dbt(folder, *arguments):
    """The output of a command that succeeds."""
    command = [sys.executable, "-P", "-c", _DBT, "--log-level-file=none", *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
