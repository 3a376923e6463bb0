"""What the loaders noted of the cloud files that count now and no row shows, as a table for the models."""

from collections.abc import Iterator

from meterhouse._internal.store.raw import RawFile, RawStore
from meterhouse._internal.store.tables import aws, azure, focus, gcp

# `exported_at` is when the provider made the export, where a manifest says so. `doubt` is a flaw of the file.
COLUMNS = {
    **dict.fromkeys(("month", "provider", "billing_account_id", "format", "export_name"), "varchar"),
    "is_amortized": "boolean",
    "exported_at": "timestamp",
    "doubt": "varchar",
}

# Of a file without a manifest that replaced one with other costs, or only with other tags.
DOUBTS_OF_AGE = ("may_be_older", "may_have_older_tags")

_FORMATS = {aws.LINE_ITEMS.name: "native", azure.COST_RECORDS.name: "native", focus.CHARGES.name: "focus"}


def of(raw: RawStore) -> list[dict[str, object]]:
    notes = {note for file in raw.all_files for note in _notes(file)}
    return [dict(zip(COLUMNS, note, strict=True)) for note in sorted(notes, key=repr)]


def _notes(file: RawFile) -> Iterator[tuple[object, ...]]:
    meta = file.meta
    if file.table == gcp.BILLING.name and "credits" in meta.get("absent", ()) and not meta.get("has_null_credits"):
        for account in meta["accounts"]:
            yield file.month, "gcp", account, "native", "default", False, None, "no_credits"
    elif file.table in _FORMATS:
        export = (meta["provider"], meta["account"], _FORMATS[file.table], meta["export_name"], meta["is_amortized"])
        if meta["submitted_at"] and not meta.get("is_part_of_period"):
            yield file.month, *export, meta["submitted_at"], None
        if meta["looks_amortized"] and not meta["is_amortized"]:
            yield file.month, *export, None, "looks_amortized"
        yield from ((file.month, *export, None, doubt) for doubt in DOUBTS_OF_AGE if meta.get(doubt))
        if meta.get("has_short_rows"):
            yield file.month, *export, None, "short_rows"
