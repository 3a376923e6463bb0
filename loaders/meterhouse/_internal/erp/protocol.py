"""The adapter protocol. Amounts are before tax, and negative where the tenant is credited."""

import datetime
from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal

from meterhouse._internal.errors import MeterhouseError


class ErpError(MeterhouseError):
    """The ERP refused, or did not answer. A write that raises this may or may not have happened."""


@dataclass(frozen=True, kw_only=True)
class Config:
    """`settings` is the [erp] table, with its defaults; `password` is METERHOUSE_ERP_PASSWORD."""

    workspace: Path
    settings: Mapping[str, Any]
    password: str | None = field(default=None, repr=False)


@dataclass(frozen=True, kw_only=True)
class Line:
    """Lines are equal if their first four fields are, which are all that an adapter has to read back.

    Without `quantity`, a line goes as one unit at `amount`. `facts` is its row of fct_invoice_lines, if it has one.
    `booking` is for the adapter: a correction's line gets back that of the posted lines which it corrects.
    """

    text: str
    amount: Decimal
    product_target: str | None = None
    category_target: str | None = None
    category_name: str | None = field(default=None, compare=False)
    quantity: Decimal | None = field(default=None, compare=False)
    unit_price: Decimal | None = field(default=None, compare=False)
    discount_percent: Decimal = field(default=Decimal(0), compare=False)
    facts: Mapping[str, Any] = field(default_factory=dict, compare=False)
    booking: Hashable = field(default=None, compare=False)


@dataclass(frozen=True, kw_only=True)
class Draft:
    """What the ERP should hold under `reference`. A negative total is a credit note.

    `corrects` is the posted invoice that a correction should mirror and be linked to.
    """

    reference: str
    invoice_id: str
    month: str
    tenant: str | None
    tenant_target: str
    currency: str
    date: datetime.date
    name: str | None
    lines: tuple[Line, ...]
    customer_reference: str | None = None
    corrects: "Document | None" = field(default=None, compare=False, repr=False)

    @property
    def total(self) -> Decimal:
        return sum((line.amount for line in self.lines), Decimal(0))


@dataclass(frozen=True, kw_only=True)
class Document:
    """What the ERP holds. `total` is the ERP's own sum. `record` is for the adapter, which gets it back.

    The fields after `record` tell what people did. `total` and `lines` leave out the lines that they `added`, and
    `edits` has "amounts", "texts", "taxes" or "date" for each change to ours; `sent_total` and `sent_to` are the total
    and customer that it wrote. Without `is_proven`, the adapter cannot tell whose the lines are. A document that
    `is_foreign` is a person's copy or credit note: it has the reference of its original, whose id it `reverses`.
    Without `is_derived`, it is merely a later invoice with the same customer or total, perhaps typed in its place.
    """

    id: str
    reference: str
    state: Literal["draft", "posted", "cancelled"]
    tenant_target: str
    currency: str
    total: Decimal
    lines: tuple[Line, ...]
    date: datetime.date | None = None
    number: str | None = None
    tenant: str | None = None
    record: Any = field(default=None, compare=False, repr=False)
    added: tuple[Line, ...] = ()
    edits: frozenset[str] = frozenset()
    sent_total: Decimal | None = None
    sent_to: str | None = None
    is_proven: bool = True
    is_foreign: bool = False
    reverses: str | None = None
    is_derived: bool = True


class Adapter(ABC):
    """Reads and writes one ERP. It decides nothing, and never repeats a write by itself."""

    def __init__(self, config: Config) -> None:
        self.config = config

    @abstractmethod
    def find_tenants(self, tenants: Collection[str]) -> Mapping[str, Sequence[str]]:
        """The ids of all the customers that each tenant could be."""

    @abstractmethod
    def documents(self, prefix: str) -> Sequence[Document]:
        """Every document whose reference starts with `prefix`, as of now, in any state. More do no harm."""

    @abstractmethod
    def create(self, draft: Draft) -> None:
        """Makes a draft without lines. Only an ERP that refuses a second document per reference may add them here."""

    @abstractmethod
    def replace(self, document: Document, draft: Draft) -> None:
        """Sets the header and its own lines, in one transaction that fails if the document is no longer a draft."""

    @abstractmethod
    def withdraw(self, document: Document) -> None:
        """Deletes the document, in one transaction that fails if it is no longer a draft."""

    def find_categories(self, names: Mapping[str, str], *, create: bool) -> Mapping[str, str]:
        """The id of each category, given with its name. Empty for an ERP that has no such thing."""
        return {}

    def unknown_tenants(self, targets: Collection[str]) -> Collection[str]:
        """Those of the price book's customer ids that the ERP does not have."""
        return ()

    def unknown_products(self, targets: Collection[str]) -> Collection[str]:
        """Those of the price book's product ids that the ERP does not have."""
        return ()

    def customer_of(self, target: str) -> str:
        """The id of the customer that a contact or an invoice address belongs to."""
        return target

    def objection(self, draft: Draft) -> str | None:
        """Why the draft must not be written, such as a closed period. A dry run asks too."""
        return None

    def is_current(self, document: Document, draft: Draft) -> bool:
        """Whether `replace` would change nothing."""
        held = (document.tenant_target, document.currency, document.date or draft.date, tuple(document.lines))
        return held == (draft.tenant_target, draft.currency, draft.date, draft.lines)

    def attached(self, documents: Sequence[Document], name: str) -> Mapping[str, str]:
        """The SHA-1, in hex, of the file of this name that each document has, by the document's id."""
        return {}

    def attach(self, document: Document, name: str, content: bytes) -> None:
        """Makes this PDF the document's only file of that name. Only `erp.attach_statement` needs it."""
        raise NotImplementedError

    def finish(self, month: str) -> None:
        """Runs at the end of a push that is not a dry run."""
        return

    def close(self) -> None:
        """Runs last, whatever happened."""
        return
