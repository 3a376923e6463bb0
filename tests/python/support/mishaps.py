"""Runs commands that are killed, or run out of disk, at a chosen moment.

A moment is one change to the file system in the workspace. Each command runs in a fork of one process that has
imported everything already, and that has no threads.
"""

import errno
import gc
import importlib
import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
import traceback
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

_MOVES = ("os.rename", "os.link")


@dataclass
class Outcome:
    exit_code: int
    output: str
    moments: list[str]


@contextmanager
def mishap_runner():
    """Gives run(sandbox, arguments, kill_at=moment | full_from=moment | largest_file=bytes)."""
    with subprocess.Popen(
        [sys.executable, __file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as server:

        def run(sandbox, arguments, **mishap):
            print(json.dumps([str(sandbox.root), [*map(str, arguments)], mishap]), file=server.stdin, flush=True)
            return Outcome(**json.loads(server.stdout.readline()))

        yield run


def _run(root, arguments, moments, kill_at=None, full_from=None, largest_file=None):
    from meterhouse._internal.cli.main import main

    def watch(event, details):
        is_write = event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR)
        if (is_write or event in (*_MOVES, "os.remove", "os.mkdir")) and str(details[0]).startswith(root):
            moments.append(f"{event} {os.path.relpath(details[1 if event in _MOVES else 0], root)}")
            if len(moments) - 1 == kill_at:
                os.kill(os.getpid(), signal.SIGKILL)
            takes_space = event != "os.remove" and not Path(details[0]).is_dir()
            if full_from is not None and len(moments) > full_from and takes_space:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(details[0]))

    sys.addaudithook(watch)
    if largest_file is not None:
        # Python's hooks do not see DuckDB's writes. This limit makes those fail half way.
        resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, resource.RLIM_INFINITY))
    try:
        main(["-C", root, *arguments])
    except SystemExit as done:
        return done.code
    except BaseException:
        traceback.print_exc()
        return 99


def _serve():
    modules = ("sources.configured", "sources.prometheus.load", "erp.push", "erp.files", "build.run", "cli.main")
    for name in modules:
        importlib.import_module(f"meterhouse._internal.{name}")
    sys.modules["meterhouse._internal.build.project"].packaged_fingerprint()
    gc.freeze()

    for request in sys.stdin:
        root, arguments, mishap = json.loads(request)
        reading, writing = os.pipe()
        with tempfile.TemporaryFile("w+") as record:
            if not (child := os.fork()):
                os.dup2(writing, 1)
                os.dup2(writing, 2)
                moments = []
                code = _run(root, arguments, moments, **mishap)
                sys.stdout.flush()
                if not mishap:
                    print("\n".join(moments), file=record, flush=True)
                os._exit(code)
            os.close(writing)
            with os.fdopen(reading) as pipe:
                output = pipe.read()
            code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            record.seek(0)
            print(json.dumps({"exit_code": code, "output": output, "moments": record.read().splitlines()}), flush=True)


if __name__ == "__main__":
    _serve()
