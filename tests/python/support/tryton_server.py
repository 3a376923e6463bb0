"""Runs Tryton's own server, without the work that only slows a test. It takes the arguments of `trytond`."""

import gc
import threading
from concurrent.futures import ThreadPoolExecutor
from weakref import WeakSet

from pwdlib.hashers import argon2
from trytond import cli
from trytond.backend.sqlite import database as sqlite
from werkzeug.serving import ThreadedWSGIServer

_THREADS = ThreadPoolExecutor(8)
_open = sqlite.Database.connect


def _in_a_kept_thread(server, request, address):
    """A connection serves only the thread that opened it."""
    _THREADS.submit(server.process_request_thread, request, address)


class _Idle(threading.local):
    """Tryton pools its connections to PostgreSQL, but has SQLite read the whole schema for each transaction."""

    def __init__(self):
        self.connections = []


_IDLE = _Idle()


class _Connection(sqlite.SQLiteConnection):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.cursors = WeakSet()

    def cursor(self, **options):
        self.cursors.add(cursor := super().cursor(**options))
        return cursor


def _take_connection(database):
    if database._conn is None and _IDLE.connections:
        database._conn = _IDLE.connections.pop()
    return _open(database)


def _put_connection(database, connection):
    """A cursor with rows left would show the next transaction the past."""
    while connection.cursors:
        connection.cursors.pop().close()
    connection.rollback()
    database._conn = None
    _IDLE.connections.append(connection)


class _QuickHasher(argon2.Argon2Hasher):
    def __init__(self):
        super().__init__(time_cost=1, memory_cost=8, parallelism=1)


if __name__ == "__main__":
    gc.set_threshold(50_000, 50, 100)
    ThreadedWSGIServer.process_request = _in_a_kept_thread
    sqlite.SQLiteConnection = _Connection
    sqlite.Database.connect, sqlite.Database.put_connection = _take_connection, _put_connection
    argon2.Argon2Hasher = _QuickHasher
    cli.main()
