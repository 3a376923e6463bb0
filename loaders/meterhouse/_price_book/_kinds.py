"""What a column can hold."""

from dataclasses import dataclass


class Kind:
    pass


@dataclass(frozen=True)
class Number(Kind):
    places: int
    digits: int
    least: int | None = 0


class Choice(Kind):
    def __init__(self, *words: str) -> None:
        self.words = words


ID = TEXT = BOOLEAN = CURRENCY = DATE = TIME = MONTH = INTEGER = Kind()
