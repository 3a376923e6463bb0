"""An accountant at Odoo, be it the stand-in or a real server."""

import base64
import json
import os
from contextlib import contextmanager
from decimal import Decimal
from uuid import uuid4

from support import odoo_double
from support.back_offices import BackOffice, Invoice, Item
from support.json_server import post, serving
from support.odoo_invoicing import OdooDouble


class Odoo(BackOffice):
    CUSTOMERS, REFERENCE = "res.partner", "ref"
    INVOICES, OUR_REFERENCE, LIKE = "account.move", "ref", "=like"

    def __init__(self, url, database, user, password, api, pusher=None):
        """`pusher` is the login and password of another user, for `push`."""
        self.url, (push_user, self.password) = url, pusher or (user, password)
        self.settings = {"kind": "odoo", "database": database} | ({"user": push_user} if api == "jsonrpc" else {})
        self.version = self._post("common", "version")["server_version_info"][0]
        self.login = [database, self._post("common", "login", database, user, password), password]
        products = self.search("product.product", [["name", "=", "Memory"]], ["id"])
        self.product = str(
            products[0]["id"] if products else self.call("product.product", "create", {"name": "Memory"})
        )
        [company] = self.search("res.company", [["id", "=", 1]], ["account_sale_tax_id"])
        self.tax = company["account_sale_tax_id"][0]
        self.rate = Decimal(str(self.search("account.tax", [["id", "=", self.tax]], ["amount"])[0]["amount"])) / 100
        journal = self.search("account.journal", [["type", "=", "sale"]], ["default_account_id"])[0]
        self.account = journal["default_account_id"][0]

    def files(self, invoice):
        domain = [["res_model", "=", "account.move"], ["res_id", "=", invoice.id]]
        return [base64.b64decode(file["datas"]) for file in self.search("ir.attachment", domain, ["datas"])]

    def _post(self, service, method, *args):
        request = {"jsonrpc": "2.0", "method": "call", "params": {"service": service, "method": method, "args": args}}
        reply = json.loads(post(f"{self.url}/jsonrpc", json.dumps(request).encode(), {})[1])
        assert "error" not in reply, reply["error"]["data"]["message"]
        return reply.get("result")

    def call(self, model, method, *args, **context):
        options = {"context": context} if context else {}
        return self._post("object", "execute_kw", *self.login, model, method, args, options)

    def search(self, model, domain, fields):
        return sorted(self.call(model, "search_read", domain, fields), key=lambda record: record["id"])

    def add_customer(self, reference):
        return self.call("res.partner", "create", {"name": "A customer", "ref": reference})

    def _invoices(self, domain):
        fields = ["ref", "name", "state", "move_type", "partner_id", "amount_untaxed", "amount_tax", "invoice_date"]
        domain = ["|", ["move_type", "in", ["out_invoice", "out_refund"]], ["reversed_entry_id", "!=", False], *domain]
        return [self._invoice(move) for move in self.search("account.move", domain, fields)]

    def _invoice(self, move):
        sign = -1 if move["move_type"] == "out_refund" else 1
        total, tax = (sign * Decimal(f"{move[name]:.2f}") for name in ("amount_untaxed", "amount_tax"))
        lines = self.lines(move["id"], ["name", "display_type", "price_subtotal"])
        if move["move_type"] == "entry":
            total = sum(Decimal(f"{one['price_subtotal']:.2f}") for one in lines)
        rows, notes = (
            [one["name"] for one in lines if (one["display_type"] == "line_note") == is_note]
            for is_note in (False, True)
        )
        state = "cancelled" if move["state"] == "cancel" else move["state"]
        customer, number = str(move["partner_id"][0]), move["name"] if state == "posted" else None
        return Invoice(move["id"], move["ref"], state, customer, total, tax, move["invoice_date"], rows, notes, number)

    def items(self, invoice):
        sign = -1 if self.header(invoice, "move_type") == "out_refund" else 1
        return [
            Item(
                line["id"],
                line["name"],
                sign * Decimal(f"{line['price_subtotal']:.2f}"),
                line["account_id"][0],
                line["tax_ids"],
            )
            for line in self.lines(invoice.id, ["name", "display_type", "price_subtotal", "account_id", "tax_ids"])
            if line["display_type"] == "product"
        ]

    def header(self, invoice, name):
        value = self.search("account.move", [["id", "=", invoice.id]], [name])[0][name]
        return value[0] if isinstance(value, list) else value

    def origin(self, invoice):
        """The id of the invoice that a credit note is linked to."""
        return self.header(invoice, "reversed_entry_id")

    def books(self, invoice):
        return self.header(invoice, "company_id"), self.header(invoice, "journal_id")

    def lines(self, invoice_id, fields):
        domain = [["move_id", "=", invoice_id], ["display_type", "in", ["product", "line_section", "line_note"]]]
        return sorted(
            self.search("account.move.line", domain, [*fields, "sequence"]), key=lambda line: line["sequence"]
        )

    def post(self, invoice):
        self.call("account.move", "action_post", [invoice.id])

    def cancel(self, invoice):
        if self.header(invoice, "state") == "posted":
            self.call("account.move", "button_draft", [invoice.id])
        self.call("account.move", "button_cancel", [invoice.id])

    def delete(self, invoice):
        self.call("account.move", "unlink", [invoice.id])

    def duplicate(self, invoice):
        self.call("account.move", "copy", [invoice.id])
        return self._newest()

    def reverse(self, invoice):
        """A draft credit note, as the button makes it."""
        values = {"move_ids": [[6, 0, [invoice.id]]], "journal_id": self.header(invoice, "journal_id")}
        wizard = self.call("account.move.reversal", "create", {**values, "date": "2026-04-02"})
        self.call("account.move.reversal", "reverse_moves", [wizard])
        return self._newest()

    def is_entry(self, invoice):
        """Up to 17, the reversal of a credit note is a journal entry, which has no prices to edit."""
        return self.header(invoice, "move_type") == "entry"

    def type_invoice(self, customer, price, account):
        line = {"name": "A server", "price_unit": price, "account_id": account}
        values = {"move_type": "out_invoice", "partner_id": int(customer), "invoice_date": "2026-04-02"}
        return self.invoice(self.call("account.move", "create", {**values, "invoice_line_ids": [[0, 0, line]]}))

    def add_item(self, invoice, text, price):
        self._write(invoice, invoice_line_ids=[[0, 0, {"name": text, "price_unit": price}]])

    def edit_item(self, invoice, item, price=None, text=None, taxes=None):
        values = {"price_unit": price, "name": text, "tax_ids": None if taxes is None else [[6, 0, taxes]]}
        values = {name: value for name, value in values.items() if value is not None}
        self._write(invoice, invoice_line_ids=[[1, item.id, values]])

    def duplicate_item(self, invoice, item):
        self._write(invoice, invoice_line_ids=[[0, 0, {"name": item.text, "price_unit": float(item.amount)}]])

    def delete_item(self, invoice, item):
        self._write(invoice, invoice_line_ids=[[2, item.id, 0]])

    def set_date(self, invoice, day):
        self._write(invoice, invoice_date=day)

    def readdress(self, invoice, customer):
        self._write(invoice, partner_id=int(customer))

    def address_to_a_contact(self, invoice):
        contact = {"name": "Accounts payable", "parent_id": int(invoice.customer), "type": "invoice"}
        self.readdress(invoice, self.call("res.partner", "create", contact))

    def address(self, invoice):
        return self.header(invoice, "partner_id")

    def payer(self, invoice):
        [partner] = self.search("res.partner", [["id", "=", int(invoice.customer)]], ["commercial_partner_id"])
        return str(partner["commercial_partner_id"][0])

    def round_cash(self, invoice, coin):
        accounts = {"profit_account_id": self.account, "loss_account_id": self.account}
        rounding = {"name": "Coins", "rounding": float(coin), "strategy": "add_invoice_line", **accounts}
        self._write(invoice, invoice_cash_rounding_id=self.call("account.cash.rounding", "create", rounding))

    def new_tax(self, percent, **values):
        return self.call("account.tax", "create", {"name": uuid4().hex, "amount": percent, **values})

    def new_account(self):
        return self.call(
            "account.account", "create", {"name": "Other", "code": uuid4().hex[:8], "account_type": "income"}
        )

    def new_journal(self):
        journal = {"name": uuid4().hex, "code": uuid4().hex[:5], "type": "sale", "default_account_id": self.account}
        return self.call("account.journal", "create", journal)

    @contextmanager
    def reverse_charge(self, customer, account=None):
        """The customer gets a fiscal position that puts a tax of 0 for the default, and `account` for the usual one."""
        position = self.call("account.fiscal.position", "create", {"name": uuid4().hex})
        if self.version >= 19:
            self.new_tax(0, fiscal_position_ids=[[6, 0, [position]]], original_tax_ids=[[6, 0, [self.tax]]])
        else:
            pair = {"position_id": position, "tax_src_id": self.tax, "tax_dest_id": self.new_tax(0)}
            self.call("account.fiscal.position.tax", "create", pair)
        if account:
            pair = {"position_id": position, "account_src_id": self.account, "account_dest_id": account}
            self.call("account.fiscal.position.account", "create", pair)
        with self._set("res.partner", int(customer), "property_account_position_id", position, False):
            yield

    def untaxed_product(self):
        return self._set("product.product", int(self.product), "taxes_id", [[6, 0, []]], [[6, 0, [self.tax]]])

    def without_default_tax(self):
        return self._set("res.company", 1, "account_sale_tax_id", False, self.tax)

    def _write(self, invoice, **values):
        self.call("account.move", "write", [invoice.id], values)

    def january_closed(self):
        return self._set("res.company", 1, "tax_lock_date", "2026-01-31", False)


@contextmanager
def odoo_stand_in(version):
    with serving(OdooDouble(version)) as url:
        api = "json2" if version >= 19 else "jsonrpc"
        yield Odoo(url, odoo_double.DATABASE, odoo_double.USER, odoo_double.PASSWORD, api)


def real_odoo():
    url, database, user, password = (
        os.environ[f"TEST_ODOO_{name}"] for name in ("URL", "DATABASE", "USER", "PASSWORD")
    )
    pusher = [os.environ.get(f"TEST_ODOO_PUSH_{name}") for name in ("USER", "PASSWORD")]
    return Odoo(url, database, user, password, os.environ.get("TEST_ODOO_API", "jsonrpc"), all(pusher) and pusher)
