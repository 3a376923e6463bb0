"""Reads the price book into clean text. Nothing here computes with a price."""

import csv
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from meterhouse._price_book._all_files import FILES
from meterhouse._price_book._declaration import BookFile
from meterhouse._time import to_utc

__all__ = ["FILES", "BookFile", "PriceBook", "Row", "read_price_book"]


@dataclass(frozen=True)
class Row:
    """One row, with every column of its file.

    An empty cell is None. Text is trimmed and in NFC; numbers are plain decimals (`0.000225`); booleans are
    `true` or `false`; times are UTC, as `2026-03-01 00:00:00`, or None if unbounded; `bounds` is always set;
    `promql` is the query's text, also where the file names a path.
    """

    line: int
    cells: dict[str, str | None]

    def time(self, column: str) -> datetime | None:
        text = self.cells.get(column)
        return None if text is None else datetime.fromisoformat(text)


PriceBook = dict[str, list[Row]]


def read_price_book(seeds: Path) -> PriceBook:
    """Every file of FILES, by name; a missing one is empty."""
    book: PriceBook = {name: [] for name in FILES}
    for name, file in FILES.items():
        path = seeds / f"{name}.csv"
        if path.exists():
            reader = csv.DictReader(path.read_text().splitlines(keepends=True))
            for record in reader:
                cells = {column: record.get(column) or None for column in file.columns}
                if file.is_dated:
                    cells["bounds"] = cells["bounds"] or "[)"
                    for column in ("valid_from", "valid_to"):
                        text = cells[column]
                        cells[column] = text and str(to_utc(datetime.fromisoformat(text)))
                book[name].append(Row(reader.line_num, cells))
    return book
