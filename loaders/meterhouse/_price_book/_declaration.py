"""How a file of the price book is declared."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from meterhouse._price_book._kinds import Kind

PERIOD_COLUMNS = ("valid_from", "valid_to", "bounds")


@dataclass(frozen=True)
class BookFile:
    """Two rows with the same `key` must not be valid at once. `init` does not write a file that `is_optional`."""

    name: str
    kinds: Mapping[str, Kind]
    required: tuple[str, ...]
    key: tuple[str, ...]
    is_dated: bool = True
    is_optional: bool = False

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return (*self.kinds, *(PERIOD_COLUMNS if self.is_dated else ()), "note")
