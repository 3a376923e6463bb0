"""Runs Tryton's own server, without the work that only slows a test. It takes the arguments of `trytond`."""

import gc
from concurrent.futures import ThreadPoolExecutor

from pwdlib.hashers import argon2
from trytond import cli
from werkzeug.serving import ThreadedWSGIServer

_THREADS = ThreadPoolExecutor(8)


def _in_a_kept_thread(server, request, address):
    """Each new thread would open the database again."""
    _THREADS.submit(server.process_request_thread, request, address)


class _QuickHasher(argon2.Argon2Hasher):
    def __init__(self):
        super().__init__(time_cost=1, memory_cost=8, parallelism=1)


if __name__ == "__main__":
    gc.set_threshold(50_000, 50, 100)
    ThreadedWSGIServer.process_request = _in_a_kept_thread
    argon2.Argon2Hasher = _QuickHasher
    cli.main()
