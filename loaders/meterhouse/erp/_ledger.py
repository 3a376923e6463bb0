"""The ledger's entries. The ERP is the record; the ledger only remembers what it has shown."""

from collections.abc import Collection, Mapping

from meterhouse import _time
from meterhouse._numbers import from_micros
from meterhouse.erp._drafts import to_micros
from meterhouse.erp._plan import Step
from meterhouse.erp._protocol import Document, Draft
from meterhouse.warehouse._invoices import Record

_STATE = ("state", "erp_id", "erp_number", "tenant_target", "currency", "total_micros")


def entry(wanted: Draft, step: Step, last_entries: Mapping[str, Record]) -> Record | None:
    """The state that a step left its document in. None if the ledger has nothing to learn from it."""
    document = step.document
    if document is None and step.action != "failed":
        return None
    subject = document or step.subject
    row = {
        "recorded_at": _time.now(),
        "invoice_id": wanted.invoice_id,
        "reference": subject.reference,
        "tenant": wanted.tenant,
        "tenant_target": subject.tenant_target,
        "action": "seen" if step.action in ("unchanged", "left") else step.action,
        "state": "withdrawn" if step.action == "withdrawn" else document.state if document else "absent",
        "erp_id": document.id if document else None,
        "erp_number": document.number if document else None,
        "currency": subject.currency,
        "total_micros": to_micros(subject.total),
        "detail": step.reason or None,
    }
    last = last_entries.get(subject.reference)
    compared = (*_STATE, "action", "detail") if step.action == "failed" else _STATE
    is_known = last is not None and all(last[column] == row[column] for column in compared)
    return None if is_known and not step.writes else row


def vanished(last_entries: Mapping[str, Record], shown: Collection[str]) -> list[Document]:
    """What was posted and is no longer shown: a file that was moved on, or a document whose reference was edited."""
    return [
        Document(
            id=row["erp_id"],
            reference=reference,
            state="posted",
            tenant_target=row["tenant_target"],
            currency=row["currency"],
            total=from_micros(row["total_micros"]),
            lines=(),
            number=row["erp_number"],
            tenant=row["tenant"],
        )
        for reference, row in last_entries.items()
        if row["state"] == "posted" and reference not in shown
    ]
