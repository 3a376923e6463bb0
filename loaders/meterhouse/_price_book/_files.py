"""The price book's files and their columns, declared once."""

from dataclasses import dataclass

PERIOD_COLUMNS = ("valid_from", "valid_to", "bounds")


@dataclass(frozen=True)
class BookFile:
    name: str
    own_columns: tuple[str, ...]
    is_dated: bool = True

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.own_columns, *(PERIOD_COLUMNS if self.is_dated else ()), "note")


FILES = {
    file.name: file
    for file in (
        BookFile("queries", ("name", "parent", "promql", "unit", "description", "sparse")),
        BookFile("products", ("source", "target", "amount", "currency")),
        BookFile("discounts", ("source", "percent")),
        BookFile("tenants", ("source", "target", "currency")),
        BookFile("cost_owners", ("source", "label", "tenant", "priority")),
        BookFile("markups", ("source", "target", "percent")),
        BookFile("allocations", ("rule", "source", "method", "target", "percent", "driver")),
        BookFile("exchange_rates", ("from_currency", "to_currency", "rate")),
        BookFile("overrides", ("query", "product", "category", "tenant", "quantity", "reason")),
        BookFile("waivers", ("month", "issue", "subject", "reason"), is_dated=False),
    )
}
