"""Reads Odoo's invoices. What is meterhouse's has an external id, which no copy inherits: documents and lines alike."""

import hashlib
import json
import re
from collections import defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import product
from typing import Any

from meterhouse._internal.erp.marks import Booking, Kind, Mark, Row, Sheet
from meterhouse._internal.erp.odoo_rpc import OdooRpc, Values, linked_id
from meterhouse._internal.erp.protocol import Document, ErpError, Line
from meterhouse._internal.erp.server import ANY_REFERENCE

# No upgrade of a module cleans up the external ids under this name.
MODULE = "__import__"
LINE_ID = "meterhouse_line_"
# Starts the note that carries the reference into copies, which from Odoo 19 keep nothing else of it.
NOTE = "Reference: "
KINDS: dict[str, Kind] = {"product": "line", "line_section": "heading", "line_subsection": "note", "line_note": "note"}
HEADER = {
    "date": "invoice_date",
    "journal": "journal_id",
    "payment_term": "invoice_payment_term_id",
    "user": "invoice_user_id",
    "order": "ref",
}

_MOVE = ["name", "invoice_origin", "state", "move_type", "partner_id", "currency_id", "company_id", *HEADER.values()]
_MOVE += ["commercial_partner_id", "fiscal_position_id", "reversed_entry_id", "reversal_move_id", "amount_untaxed"]
_LINE = ["move_id", "sequence", "display_type", "name", "product_id", "price_subtotal", "account_id", "tax_ids"]
_LINE += ["analytic_distribution", "move_type", "amount_currency"]
# Up to Odoo 17, the reversal of a credit note is a plain journal entry.
_INVOICES = ["|", ["move_type", "in", ["out_invoice", "out_refund"]], ["reversed_entry_id", "!=", False]]
_LOOKS = 3


def external_id(kind: str, key: str) -> str:
    return f"{MODULE}.meterhouse_{kind}_{hashlib.sha256(key.encode()).hexdigest()[:32]}"


class _Changed(Exception):
    """Something was deleted between two reads."""


class OdooDocuments:
    def __init__(self, odoo: OdooRpc) -> None:
        self._odoo = odoo

    @cached_property
    def fields(self) -> list[str]:
        """Odoo 18 renamed the list of reversals. Debit notes come with a module."""
        return self._odoo.fields("account.move", [*_MOVE, "reversal_move_ids", "debit_origin_id"])

    def read(self, prefix: str) -> list[Document]:
        for _ in range(_LOOKS):
            try:
                return self._read(prefix)
            except _Changed:
                continue
        raise ErpError(f"Something else keeps changing {prefix} in Odoo.")

    def _read(self, prefix: str) -> list[Document]:
        noted = self._noted(prefix)
        domain = ["|", "|", ["invoice_origin", "=like", f"{prefix}%"], ["ref", "=like", f"{prefix}%"]]
        moves = {move["id"]: move for move in self._moves([*domain, ["id", "in", list(noted)]])}
        external_ids = self._external_ids("account.move", list(moves))
        references, own = {}, set()
        for move in moves.values():
            names = [move["invoice_origin"], noted.get(move["id"]), *(move["ref"] or "").split()[:1]]
            names = [name for name in names if name and name.startswith(prefix)]
            if proven := [name for name in names if external_id("invoice", name) in external_ids[move["id"]]]:
                own.add(move["id"])
            if names:
                references[move["id"]] = (proven or names)[0]
        moves = {move_id: moves[move_id] for move_id in references}
        self._add_reversals(moves, references)
        later = self._later_invoices(moves, own)
        rows = self._rows([*moves, *later], own)
        # One with a note is a copy of another month's invoice.
        later = {
            key: one
            for key, one in later.items()
            if not any(NOTE in row.line.text for row in rows[key] if row.kind == "note")
        }
        if later:
            references |= {key: references[undone] for key, (undone, _) in later.items()}
            moves |= {key: move for key, (_, move) in later.items()}
            self._add_reversals(moves, references)
            rows = self._rows(list(moves), own)
        return [
            replace(
                self._document(references[key], moves[key], rows[key], is_own=key in own), is_derived=key not in later
            )
            for key in sorted(moves)
        ]

    def _moves(self, domain: list[Any]) -> list[Values]:
        return self._odoo.search("account.move", [*_INVOICES, *domain], self.fields)

    def _noted(self, prefix: str) -> dict[int, str]:
        """The reference in each document's note. The date spares Odoo a search through all its journal items."""
        month = re.match(r"\d{4}-\d\d", prefix.removeprefix(self._odoo.settings.prefix))
        domain = [["display_type", "=", "line_note"], ["name", "=like", f"%{NOTE}{prefix}%"]]
        domain += [["date", ">=", f"{month[0]}-01"]] if month else []
        notes = self._odoo.search("account.move.line", domain, ["move_id", "name"])
        return {linked_id(note["move_id"]): note["name"].rpartition(NOTE)[2].split()[0] for note in notes}

    def _add_reversals(self, moves: dict[int, Values], references: dict[int, str]) -> None:
        """A credit note that was typed anew and linked has nothing else in common with its invoice."""
        asked = set(moves)
        while more := {
            other: move["id"] for move in moves.values() for other in _reversals(move) if other not in asked
        }:
            asked |= more.keys()
            for move in self._moves([["id", "in", list(more)]]):
                moves[move["id"]], references[move["id"]] = move, references[more[move["id"]]]

    def _later_invoices(self, moves: dict[int, Values], own: set[int]) -> dict[int, tuple[int, Values]]:
        """People's invoices with the customer, or else the total, of a document that they cancelled or credited.

        Each comes with that document's id.
        """
        undone = [key for key in sorted(own) if moves[key]["state"] == "cancel" or set(_reversals(moves[key])) - own]
        later = {}
        for likeness, key in product((_same_total, _same_customer), undone):
            for move in self._moves([["id", ">", key], *likeness(moves[key]), ["move_type", "=", "out_invoice"]]):
                is_known = move["id"] in moves or ANY_REFERENCE.search(move["invoice_origin"] or "")
                if not (is_known or move["reversed_entry_id"]):
                    later[move["id"]] = (key, move)
        return later

    def _external_ids(self, model: str, ids: list[int]) -> dict[int, list[str]]:
        """Only an administrator may search them, but anybody who may read a record may ask for its own."""
        records = self._odoo.call(model, "get_metadata", ids=ids) if ids else []
        if len(records) != len(ids):
            raise _Changed
        return {record["id"]: [one["xmlid"] for one in record["xmlids"]] for record in records}

    def _rows(self, move_ids: list[int], own: set[int]) -> dict[int, list[Row]]:
        domain = [["move_id", "in", move_ids], ["display_type", "in", list(KINDS)]]
        lines = self._odoo.search("account.move.line", domain, _LINE) if move_ids else []
        ids = self._external_ids("account.move.line", [one["id"] for one in lines if linked_id(one["move_id"]) in own])
        rows, headings = defaultdict(list), {}
        for line in sorted(lines, key=lambda line: (line["sequence"], line["id"])):
            move_id, kind, analytic = (
                linked_id(line["move_id"]),
                KINDS[line["display_type"]],
                line["analytic_distribution"] or {},
            )
            if kind == "heading":
                headings[move_id] = line["name"]
            names = [name for name in ids.get(line["id"], ()) if name.startswith(f"{MODULE}.{LINE_ID}")]
            content = Line(
                text=line["name"] or "",
                amount=_amount(line),
                product_target=str(linked_id(line["product_id"])) if line["product_id"] else None,
                category_target=next(iter(analytic), None) if self._odoo.settings.analytic_plan else None,
                category_name=headings.get(move_id),
                booking=Booking(linked_id(line["account_id"]), tuple(sorted(line["tax_ids"])), as_json(analytic)),
            )
            mark = Mark.parse(names[0].partition(LINE_ID)[2].partition("_")[2]) if names else None
            rows[move_id].append(Row(kind, content, line["id"], mark))
        return rows

    def _document(self, reference: str, move: Values, rows: list[Row], *, is_own: bool) -> Document:
        header = {name: linked_id(move[field]) for name, field in HEADER.items()}
        header["order"] = "" if move["ref"] in (False, reference) else move["ref"]
        sheet = Sheet(rows, header, move["currency_id"][1], move)
        return Document(
            id=str(move["id"]),
            reference=reference,
            state="draft" if move["state"] == "draft" else "cancelled" if move["state"] == "cancel" else "posted",
            tenant_target=str(linked_id(move["partner_id"]) or ""),
            currency=sheet.currency,
            date=date.fromisoformat(move["invoice_date"]) if move["invoice_date"] else None,
            number=move["name"] if move["state"] != "draft" and move["name"] not in (False, "/") else None,
            record=sheet,
            is_foreign=not is_own,
            reverses=str(linked_id(move["reversed_entry_id"])) if move["reversed_entry_id"] else None,
            **sheet.contents(is_own=is_own),
        )


def as_json(distribution: Values) -> str | None:
    """Spelt the same whether it was sent or read back, when 100 has become 100.0."""
    shares = {account: float(percent) for account, percent in distribution.items()}
    return json.dumps(shares, sort_keys=True) if shares else None


def _amount(line: Values) -> Decimal:
    if line["move_type"] == "entry":
        return -Decimal(line["amount_currency"])
    return -Decimal(line["price_subtotal"]) if line["move_type"] == "out_refund" else Decimal(line["price_subtotal"])


def _same_customer(move: Values) -> list[Any]:
    return [["commercial_partner_id", "=", linked_id(move["commercial_partner_id"])]]


def _same_total(move: Values) -> list[Any]:
    return [["currency_id", "=", linked_id(move["currency_id"])], ["amount_untaxed", "=", move["amount_untaxed"]]]


def _reversals(move: Values) -> list[int]:
    return list(move.get("reversal_move_ids") or move.get("reversal_move_id") or ())
