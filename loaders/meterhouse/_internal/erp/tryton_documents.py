"""Reads Tryton's invoices. meterhouse's lines have their mark in the Note, with the id of the invoice that they were
written to. A copy keeps the notes and gets another id, which shows it for what it is."""

import re
from dataclasses import replace
from decimal import Decimal
from typing import Any

from meterhouse._internal.erp.marks import Booking, Kind, Mark, Row, Sheet, Values
from meterhouse._internal.erp.protocol import Document, Line
from meterhouse._internal.erp.server import ANY_REFERENCE
from meterhouse._internal.erp.tryton_rpc import TrytonRpc

LINE_MODEL = "account.invoice.line"
HEADER = {
    "date": "invoice_date",
    "name": "description",
    "journal": "journal",
    "account": "account",
    "payment_term": "payment_term",
    "order": "reference",
}
MIRRORED = ["company", "party", "invoice_address", "party_tax_identifier", "account", "payment_term", "journal"]

_INVOICE = [*{*HEADER.values(), *MIRRORED}, "number", "state", "currency.code", "accounting_date", "_timestamp"]
_INVOICE += ["move", "cancel_move", "currency"]
_LINE = ["sequence", "type", "description", "product", "amount", "account", "taxes", "taxes_date", "note", "origin"]
_KINDS: dict[str, Kind] = {"line": "line", "title": "heading"}
_NOTE = re.compile(r"meterhouse (?P<reference>\S+) (?P<invoice>\d+) (?P<mark>\S+)")


def note_for(document: Document, row: Row) -> str:
    return f"meterhouse {document.reference} {document.id} {row.mark}"


def read_documents(tryton: TrytonRpc, prefix: str) -> list[Document]:
    invoices: dict[int, Values] = {}
    references: dict[int, str] = {}

    def search(*domain: Any) -> list[Values]:
        fields = _INVOICE + [f"lines.{name}" for name in _LINE]
        return tryton.search(
            "account.invoice", [["type", "=", "out"], ["id", "not in", list(invoices)], *domain], fields
        )

    def add(invoice: Values, reference: str | None) -> None:
        if reference:
            invoices[invoice["id"]], references[invoice["id"]] = invoice, reference

    def add_credit_notes() -> None:
        asked: set[int] = set()
        while issued := [key for key, one in invoices.items() if one["state"] != "draft" and key not in asked]:
            asked.update(issued)
            for note in search(["lines.origin.invoice", "in", issued, LINE_MODEL]):
                add(note, references.get(_reversed(note, _holders(invoices)) or 0))

    for invoice in search(
        ["OR", ["reference", "like", f"{prefix}%"], ["lines.note", "like", f"%meterhouse {prefix}%"]]
    ):
        names = [note["reference"] for note in _notes(invoice, own=True) or _notes(invoice, own=False)]
        add(invoice, next((name for name in names or [_first_word(invoice)] if name.startswith(prefix)), None))
    own = _own(invoices, references)
    add_credit_notes()

    # People's later invoices may have taken the place of one that they cancelled or credited: those to its party, and
    # then those with its total.
    holders, later = _holders(invoices), set()
    credited = {_reversed(invoice, holders) for key, invoice in invoices.items() if key not in own}
    undone = {key: invoices[key] for key in sorted(own) if key in credited or invoices[key]["state"] == "cancelled"}
    likenesses = [(key, [["party", "=", one["party"]]]) for key, one in undone.items()]
    likenesses += [(key, _same_total(one)) for key, one in undone.items()]
    for key, likeness in likenesses:
        for other in search(["id", ">", key], *likeness):
            is_known = ANY_REFERENCE.search(_first_word(other)) or _notes(other, own=True) or _notes(other, own=False)
            if not (is_known or any(_is_credit(line) for line in other["lines."])):
                add(other, references[key])
                later.add(other["id"])
    if later:
        add_credit_notes()

    holders, moves = _holders(invoices), {invoice["move"] for invoice in invoices.values()} - {None}
    return [
        replace(
            _document(invoices[key], references[key], invoices, holders, moves, is_own=key in own),
            is_derived=key not in later,
        )
        for key in sorted(invoices)
    ]


def _same_total(invoice: Values) -> list[list[Any]]:
    total = sum((line["amount"] for line in invoice["lines."] if line["type"] == "line"), Decimal(0))
    return [["currency", "=", invoice["currency"]], ["untaxed_amount", "=", total]]


def _is_credit(line: Values) -> bool:
    return str(line["origin"]).startswith(f"{LINE_MODEL},")


def _notes(invoice: Values, *, own: bool) -> list[re.Match[str]]:
    found = filter(None, (_NOTE.search(line["note"] or "") for line in invoice["lines."]))
    return [note for note in found if (int(note["invoice"]) == invoice["id"]) == own]


def _first_word(invoice: Values) -> str:
    """An order number may follow the reference."""
    return next(iter((invoice["reference"] or "").split()), "")


def _holders(invoices: dict[int, Values]) -> dict[str, int]:
    return {f"{LINE_MODEL},{line['id']}": key for key, invoice in invoices.items() for line in invoice["lines."]}


def _reversed(invoice: Values, holders: dict[str, int]) -> int | None:
    return next((holders[line["origin"]] for line in invoice["lines."] if line["origin"] in holders), None)


def _own(invoices: dict[int, Values], references: dict[int, str]) -> set[int]:
    """Without marks, an invoice is ours by its reference, unless it is linked or is the second to be given that."""
    own = {key for key, invoice in invoices.items() if _notes(invoice, own=True)}
    taken = {references[key] for key in own}
    for key, invoice in sorted(invoices.items()):
        is_derived = _notes(invoice, own=False) or any(line["origin"] for line in invoice["lines."])
        is_filled = any(line["type"] == "line" for line in invoice["lines."])
        if key not in own and not is_derived and not (is_filled and references[key] in taken):
            own.add(key)
            taken.add(references[key])
    return own


def _rows(invoice: Values, original: Values) -> list[Row]:
    """`original` is the invoice that it corrects, or itself."""
    usual_day = original["accounting_date"] or original["invoice_date"]
    rows, heading = [], None
    for line in sorted(invoice["lines."], key=lambda line: (line["sequence"] or 0, line["id"])):
        kind = _KINDS.get(line["type"], "note")
        heading = line["description"] if kind == "heading" else heading
        tax_date = None if line["taxes_date"] == usual_day else line["taxes_date"]
        content = Line(
            text=line["description"] or "",
            amount=line["amount"] if kind == "line" else Decimal(0),
            product_target=str(line["product"]) if line["product"] else None,
            category_name=heading,
            booking=Booking(line["account"], tuple(sorted(line["taxes"])), tax_date=tax_date, line_id=line["id"]),
        )
        note = _NOTE.search(line["note"] or "")
        mark = Mark.parse(note["mark"]) if note and int(note["invoice"]) == invoice["id"] else None
        rows.append(Row(kind, content, line["id"], mark, remark=_NOTE.sub("", line["note"] or "").strip()))
    return rows


def _document(
    invoice: Values,
    reference: str,
    invoices: dict[int, Values],
    holders: dict[str, int],
    moves: set[int],
    *,
    is_own: bool,
) -> Document:
    header = {name: invoice[field] for name, field in HEADER.items()}
    header["order"] = (invoice["reference"] or "").removeprefix(reference).strip()
    original = _reversed(invoice, holders)
    sheet = Sheet(_rows(invoice, invoices.get(original or 0, invoice)), header, invoice["currency."]["code"], invoice)
    # A validated invoice has been approved by someone, so it counts as posted. So does one that was credited "with
    # refund": Tryton calls it cancelled, though it is the credit note that undoes it.
    is_posted = invoice["state"] not in ("draft", "cancelled") or invoice["cancel_move"] in moves
    return Document(
        id=str(invoice["id"]),
        reference=reference,
        state="posted" if is_posted else invoice["state"],
        tenant_target=str(invoice["party"]),
        currency=sheet.currency,
        date=invoice["invoice_date"],
        number=invoice["number"],
        record=sheet,
        is_foreign=not is_own,
        reverses=str(original) if original else None,
        **sheet.contents(is_own=is_own),
    )
