"""To start DuckDB takes longer than most commands' queries, and the tests run thousands of commands in one process."""

import threading

import duckdb

from meterhouse._internal.sql import identifier

# Those that meterhouse sets for a whole database.
_SETTINGS = [
    "TimeZone",
    "autoinstall_known_extensions",
    "memory_limit",
    "preserve_insertion_order",
    "temp_directory",
    "threads",
]


class SpareDatabases:
    """In place of `duckdb.connect`. An in-memory database that all have left is emptied, and serves again."""

    def __init__(self):
        self._start, self._lent, self._spare, self._lock = duckdb.connect, [], [], threading.Lock()

    def connect(self, *arguments, **options):
        with self._lock:
            self._take_back()
            if arguments != (":memory:",) or options:
                return self._start(*arguments, **options)
            self._lent.append(self._spare.pop() if self._spare else self._start(":memory:"))
            return self._lent[-1].cursor()

    def _take_back(self):
        """This also closes the files that they had attached, one of which may be opened next."""
        for db in list(self._lent):
            if db.execute("from duckdb_connection_count()").fetchall() == [(1,)]:
                self._lent.remove(db)
                try:
                    self._spare.append(_emptied(db))
                except duckdb.NotImplementedException:  # It has spilled, and cannot move its folder for that.
                    db.close()


def _emptied(db):
    names = db.execute("select database_name from duckdb_databases() where not internal").fetchall()
    statements = [
        "attach ':memory:' as interim; use interim",
        *(f"detach {identifier(name)}" for (name,) in names),
        "attach ':memory:' as memory; use memory; detach interim",
        *(f"reset global {name}" for name in _SETTINGS),
    ]
    return db.execute("; ".join(statements))
