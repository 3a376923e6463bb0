"""What raw.json remembers of each file of GCP rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from meterhouse._internal.sql import Record, fetch_records
from meterhouse._internal.store.raw import RawFile
from meterhouse._internal.store.tables import RawTable
from meterhouse._internal.store.tables.gcp import PRICES
from meterhouse._internal.store.writer import Writer


@dataclass(frozen=True)
class Form:
    """How a file's rows were delivered. `absent` names the columns that the delivery did not have.

    With `has_null_credits`, the credits are absent although it had the column: some tools write null for an empty list.
    One that `may_be_standard` had the detailed export's resource field, but no resource for these accounts.
    """

    is_detailed: bool
    absent: Sequence[str]
    has_null_credits: bool = False
    may_be_standard: bool = False


@dataclass(frozen=True, kw_only=True)
class Note(Form):
    """What raw.json remembers of a file, so that most files need never be opened again.

    Its rows belong to `accounts`, and their deciding time lies from `first` to `last`: the export time of a billing
    row, the snapshot of a price.
    """

    accounts: list[str]
    first: str
    last: str

    @classmethod
    def of(cls, file: RawFile) -> "Note":
        return cls(**file.meta)

    @property
    def form(self) -> Form:
        return Form(self.is_detailed, tuple(self.absent), self.has_null_credits, self.may_be_standard)

    def overlaps(self, other: "Note") -> bool:
        """To the minute, since a spreadsheet drops the seconds."""
        is_at_once = self.first[:16] <= other.last[:16] and other.first[:16] <= self.last[:16]
        return is_at_once and bool({*self.accounts} & {*other.accounts})


def with_note(writer: Writer, table: RawTable, file: RawFile, form: Form) -> RawFile:
    select = f"select {span_columns(table)} from ({writer.raw.select(table, [file])}) group by all"
    return noted(table, file, fetch_records(writer.db, select), form)


def span_columns(table: RawTable) -> str:
    """Grouped by account, these are the `spans` of a file."""
    time = f"coalesce({'pricing_as_of_time' if table is PRICES else 'export_time'}, timestamp '1970-01-01')"
    return f"coalesce(billing_account_id, '') as account, min({time}) as first, max({time}) as last"


def noted(table: RawTable, file: RawFile, spans: Sequence[Record], form: Form) -> RawFile:
    first, last = str(min(span["first"] for span in spans)), str(max(span["last"] for span in spans))
    if table is not PRICES and "export_time" in form.absent:
        last = "9999-12-31"
    note = Note(**vars(form), accounts=sorted(span["account"] for span in spans), first=first, last=last)
    return replace(file, meta=vars(note) | {"absent": sorted(form.absent)})


def amended(file: RawFile, **changes: bool) -> RawFile:
    return replace(file, meta=file.meta | changes)


def write_like(writer: Writer, table: RawTable, select: str, model: RawFile) -> list[RawFile]:
    """Writes rows of the same month and the same kind of delivery as those of `model`."""
    files = writer.write(table, select, model.month)
    return [with_note(writer, table, file, Note.of(model).form) for file in files]
