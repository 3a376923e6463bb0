"""The price book's files and their columns, declared once."""

from meterhouse._price_book._declaration import BookFile
from meterhouse._price_book._kinds import TEXT


def _file(name: str, columns: tuple[str, ...], is_dated: bool = True) -> BookFile:
    return BookFile(name, dict.fromkeys(columns, TEXT), (), (), is_dated)


BILLING_FILES = (
    _file("queries", ("name", "parent", "promql", "unit", "description", "sparse")),
    _file("products", ("source", "target", "amount", "currency")),
    _file("discounts", ("source", "percent")),
    _file("tenants", ("source", "target", "currency")),
    _file("cost_owners", ("source", "label", "tenant", "priority")),
    _file("markups", ("source", "target", "percent")),
    _file("allocations", ("rule", "source", "method", "target", "percent", "driver")),
    _file("exchange_rates", ("from_currency", "to_currency", "rate")),
    _file("overrides", ("query", "product", "category", "tenant", "quantity", "reason")),
    _file("waivers", ("month", "issue", "subject", "reason"), is_dated=False),
)
