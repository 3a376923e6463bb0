"""A build's result: a small DuckDB file of views over Parquet files, and marts.json, which describes it.

Nothing that a reader may have open is ever written to. A new catalog is a new file, renamed into place.
"""

import json
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Self
from uuid import uuid4

from meterhouse._internal.atomic import flush, replace_file
from meterhouse._internal.settings.warehouse import WarehouseSettings
from meterhouse._internal.sql import Connection, connect, literal, select_parquet

CATALOG_FILE = "marts.duckdb"
# The drivers of BI tools bring a DuckDB of their own.
_OLDEST_READER = "v1.4.0"


@dataclass
class FileView:
    """A view over Parquet files. `parts` maps a month, or WHOLE, to paths that are relative to the warehouse."""

    columns: dict[str, str]
    parts: dict[str, list[str]]

    @property
    def paths(self) -> list[str]:
        return [path for _, paths in sorted(self.parts.items()) for path in paths]

    def select(self, warehouse: Path) -> str:
        return select_parquet(self.columns, [warehouse / path for path in self.paths])


@dataclass
class Catalog:
    """`linked_at` is where the warehouse was when the views were made: their paths are absolute, since DuckDB
    resolves a relative one against the reader's working folder."""

    code: str
    target: str
    linked_at: str
    format_version: int = 1
    month_shifts: str = ""
    file: str | None = None
    built_at: str | None = None
    sources: dict[str, str] = field(default_factory=dict)
    nodes: dict[str, dict[str, str]] = field(default_factory=dict)
    views: dict[str, FileView] = field(default_factory=dict)

    @classmethod
    def read(cls, warehouse: Path) -> Self | None:
        """None if there is no usable build. Marts are derived, so the cure for any damage is to build again."""
        try:
            document = json.loads((warehouse / "marts.json").read_bytes())
            views = {name: FileView(**view) for name, view in document.pop("views").items()}
            catalog = cls(**document, views=views)
        except (FileNotFoundError, ValueError, TypeError, KeyError, AttributeError):
            return None
        return catalog if all((warehouse / path).exists() for path in catalog.paths) else None

    @property
    def compiled_for(self) -> tuple[object, ...]:
        """If any of this differs, nothing of the build can be kept."""
        return self.code, self.target, self.format_version, self.month_shifts

    @property
    def paths(self) -> list[str]:
        return [*filter(None, [self.file]), *(path for view in self.views.values() for path in view.paths)]

    def set_view(self, db: Connection, warehouse: Path, name: str, view: FileView) -> None:
        self.views[name] = view
        db.execute(f"create or replace view {name} as {view.select(warehouse)}")

    @contextmanager
    def edit(self, warehouse: Path, settings: WarehouseSettings, scratch: Path) -> Iterator[Connection]:
        """Opens a copy of the catalog file in `scratch`, linked to where the warehouse is now."""
        if self.file:
            shutil.copyfile(warehouse / self.file, scratch / CATALOG_FILE)
        else:
            with closing(connect(settings, scratch / "spill")) as db:
                db.execute(f"attach {literal(str(scratch / CATALOG_FILE))} (storage_version '{_OLDEST_READER}')")
        with closing(connect(settings, scratch / "spill", scratch / CATALOG_FILE)) as db:
            if self.linked_at != str(warehouse):
                for name, view in self.views.items():
                    if view.paths:
                        self.set_view(db, warehouse, name, view)
                self.linked_at = str(warehouse)
            yield db
            db.execute("checkpoint marts")

    def commit(self, warehouse: Path, scratch: Path) -> None:
        """Makes the edited copy the current build."""
        self.file = f"marts/catalogs/{uuid4().hex}.duckdb"
        target = warehouse / self.file
        target.parent.mkdir(parents=True, exist_ok=True)
        (scratch / CATALOG_FILE).rename(target)
        flush(target)
        flush(target.parent)
        replace_file(warehouse / "marts.json", json.dumps(asdict(self)).encode())
        self.publish(warehouse)

    def publish(self, warehouse: Path) -> None:
        """Gives other programs a copy of their own. They may lock it, which would keep meterhouse's readers out."""
        assert self.file is not None
        content = (warehouse / self.file).read_bytes()
        public = warehouse / CATALOG_FILE
        if not public.exists() or public.read_bytes() != content:
            # A client that wrote to the old copy has left a log, which DuckDB would replay into the new one.
            public.with_name(f"{CATALOG_FILE}.wal").unlink(missing_ok=True)
            replace_file(public, content)
