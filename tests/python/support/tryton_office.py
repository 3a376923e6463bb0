"""An accountant at a real Tryton server, which this starts."""

import base64
import hashlib
import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from decimal import Decimal
from importlib import metadata
from pathlib import Path
from uuid import uuid4

import requests
from filelock import FileLock

from support import tryton_database
from support.back_offices import BackOffice, Invoice, Item
from support.json_server import post
from support.real_parts import free_port, missing


class Tryton(BackOffice):
    CUSTOMERS, REFERENCE = "party.party", "code"
    INVOICES, OUR_REFERENCE, LIKE = "account.invoice", "reference", "like"
    rate = Decimal("0.1")
    password = tryton_database.PASSWORD

    def __init__(self, url):
        self.url, self.headers = url, {}
        self.settings = {"kind": "tryton", "database": tryton_database.DATABASE, "user": tryton_database.USER}
        self.user, key, *_ = self._post("common.db.login", "admin", {"password": tryton_database.ADMIN_PASSWORD})
        self.headers = {"Authorization": "Session " + base64.b64encode(f"admin:{self.user}:{key}".encode()).decode()}
        self.context = self._post("model.res.user.get_preferences", True, {})
        self.product = str(self.search("product.product", [], ["id"])[0]["id"])
        self.tax = self.search("account.tax", [], ["id"])[0]["id"]
        [defaults] = self.call("account.configuration", "read", [1], ["default_category_account_revenue"])
        self.account = defaults["default_category_account_revenue"]
        self.call(
            "account.account", "write", [self.account], {"template_override": True, "taxes": [["add", [self.tax]]]}
        )
        self.call("company.company", "write", [self.context["company"]], {"cancel_invoice_out": True})

    def files(self, invoice):
        found = self.search("ir.attachment", [["resource", "=", f"account.invoice,{invoice.id}"]], ["data"])
        return [base64.b64decode(file["data"]["base64"]) for file in found]

    def _post(self, method, *params):
        request = {"id": 1, "method": method, "params": params}
        url = f"{self.url}/{tryton_database.DATABASE}/rpc/"
        reply = json.loads(post(url, json.dumps(request).encode(), self.headers)[1])
        if reply.get("error", [None])[0] == "UserWarning":  # Such as of a tax that is not the default. Click "Yes".
            self.call("res.user.warning", "create", [{"user": self.user, "name": reply["error"][1][0], "always": True}])
            return self._post(method, *params)
        assert "error" not in reply, reply["error"]
        return reply["result"]

    def call(self, model, method, *args):
        return self._post(f"model.{model}.{method}", *args, self.context)

    def search(self, model, domain, fields):
        return self.call(model, "search_read", domain, 0, None, [["id", "ASC"]], fields)

    def add_customer(self, reference):
        party = {"name": "A customer", "code": reference, "addresses": [["create", [{}]]]}
        return self.call("party.party", "create", [party])[0]

    def _invoices(self, domain):
        fields = ["reference", "number", "state", "party", "untaxed_amount", "tax_amount", "invoice_date"]
        return [
            Invoice(
                *(record["id"], record["reference"], "posted" if record["state"] == "paid" else record["state"]),
                str(record["party"]),
                *(Decimal(record[name]["decimal"]) for name in ("untaxed_amount", "tax_amount")),
                record["invoice_date"] and "{year}-{month:02d}-{day:02d}".format(**record["invoice_date"]),
                [line["description"] for line in record["lines."] if line["type"] != "comment"],
                [line["description"] for line in record["lines."] if line["type"] == "comment"],
                record["number"],
            )
            for record in self.search("account.invoice", domain, [*fields, "lines.description", "lines.type"])
        ]

    def items(self, invoice):
        domain = [["invoice", "=", invoice.id], ["type", "=", "line"]]
        return [
            Item(line["id"], line["description"], Decimal(line["amount"]["decimal"]), line["account"], line["taxes"])
            for line in self.search("account.invoice.line", domain, ["description", "amount", "account", "taxes"])
        ]

    def header(self, invoice, name):
        return self.call("account.invoice", "read", [invoice.id], [name])[0][name]

    def origin(self, invoice):
        [origin] = self.header(invoice, "origin_invoices")
        return origin

    def books(self, invoice):
        return self.header(invoice, "company"), self.header(invoice, "journal")

    def post(self, invoice):
        """Tryton numbers invoices only in the order of their dates, so all get the same."""
        if self.header(invoice, "invoice_date") != _day("2026-04-01"):
            self.set_date(invoice, "2026-04-01")
        self.call("account.invoice", "post", [invoice.id])

    def cancel(self, invoice):
        self.call("account.invoice", "cancel", [invoice.id])

    def delete(self, invoice):
        self.call("account.invoice", "delete", [invoice.id])

    def duplicate(self, invoice):
        return self.invoice(self.call("account.invoice", "copy", [invoice.id], {})[0])

    def reverse(self, invoice, with_refund=False):
        """As the wizard makes it: a draft, or with refund a posted note, which cancels the invoice."""
        context = self.context | {
            "active_model": "account.invoice",
            "active_id": invoice.id,
            "active_ids": [invoice.id],
        }
        session, *_ = self._post("wizard.account.invoice.credit.create", context)
        start = {"id": -1, "with_refund": with_refund, "with_refund_allowed": True, "invoice_date": _day("2026-04-01")}
        self._post(
            "wizard.account.invoice.credit.execute",
            session,
            {"start": start},
            "credit",
            context,
        )
        return self._newest()

    def type_invoice(self, customer, price, account):
        values = {"type": "out", "party": int(customer), "company": self.context["company"]}
        changes = self.call("account.invoice", "on_change", {"id": -1, **values}, ["party", "type"])
        values |= {name: changes[name] for name in ("invoice_address", "account", "journal")}
        invoice = self.invoice(self.call("account.invoice", "create", [values])[0])
        self.add_item(invoice, "A server", price, account)
        return invoice

    def add_item(self, invoice, text, price, account=None):
        sign = -1 if self.invoice(invoice.id).total < 0 else 1
        line = {
            "description": text,
            "quantity": sign,
            "unit_price": _decimal(price),
            "account": account or self.account,
        }
        self._write(invoice, lines=[["create", [{**line, "sequence": 100}]]])

    def edit_item(self, invoice, item, price=None, text=None, taxes=None):
        values = {
            "unit_price": price and _decimal(price),
            "description": text,
            "taxes": None if taxes is None else [["remove", item.taxes], ["add", taxes]],
        }
        values = {name: value for name, value in values.items() if value is not None}
        self._write(invoice, lines=[["write", [item.id], values]])

    def duplicate_item(self, invoice, item):
        self.call("account.invoice.line", "copy", [item.id], {})

    def delete_item(self, invoice, item):
        self._write(invoice, lines=[["delete", [item.id]]])

    def set_date(self, invoice, day):
        self._write(invoice, invoice_date=_day(day))

    def readdress(self, invoice, customer):
        address = self.search("party.address", [["party", "=", int(customer)]], ["id"])[0]["id"]
        self._write(invoice, party=int(customer), invoice_address=address)

    def address_to_a_contact(self, invoice):
        address = {"party": int(invoice.customer), "party_name": "Accounts payable"}
        self._write(invoice, invoice_address=self.call("party.address", "create", [address])[0])

    def address(self, invoice):
        return self.header(invoice, "invoice_address")

    def payer(self, invoice):
        return invoice.customer

    def round_cash(self, invoice, coin):
        accounts = {"cash_rounding_credit_account": self.account, "cash_rounding_debit_account": self.account}
        self.call("account.configuration", "write", [1], accounts)
        self.call("currency.currency", "write", [self.header(invoice, "currency")], {"cash_rounding": _decimal(coin)})
        self._write(invoice, cash_rounding=True)

    def new_tax(self, percent):
        return self.call("account.tax", "copy", [self.tax], {"rate": _decimal(Decimal(percent) / 100)})[0]

    def new_account(self):
        return self.call("account.account", "copy", [self.account], {"name": "Other", "code": uuid4().hex[:8]})[0]

    def new_journal(self):
        return self.call("account.journal", "create", [{"name": "Cloud", "type": "revenue"}])[0]

    def reverse_charge(self, customer, account=None):
        """The customer gets a tax rule that puts a tax of 0 for the default. Tryton's rules leave accounts alone."""
        lines = [["create", [{"origin_tax": self.tax, "tax": self.new_tax(0)}]]]
        [rule] = self.call("account.tax.rule", "create", [{"name": "Reverse charge", "kind": "sale", "lines": lines}])
        return self._set("party.party", int(customer), "customer_tax_rule", rule, None)

    def without_default_tax(self):
        return self._set("account.account", self.account, "taxes", [["remove", [self.tax]]], [["add", [self.tax]]])

    def _write(self, invoice, **values):
        self.call("account.invoice", "write", [invoice.id], values)

    @contextmanager
    def january_closed(self):
        yield


def _decimal(number):
    return {"__class__": "Decimal", "decimal": str(number)}


def _day(text):
    return {"__class__": "date", **dict(zip(("year", "month", "day"), map(int, text.split("-")), strict=True))}


@contextmanager
def running_tryton(folder):
    shutil.copy(_tryton_template(), folder)
    address = f"127.0.0.1:{free_port()}"
    settings = {"DATABASE__URI": "sqlite://", "DATABASE__PATH": str(folder), "WEB__LISTEN": address}
    with (folder / "log").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("tryton_server.py"), "-d", tryton_database.DATABASE],
            env=_environment() | {f"TRYTOND_{name}": value for name, value in settings.items()},
            stdout=log,
            stderr=log,
        )
    try:
        for _ in range(1200):
            assert server.poll() is None, (folder / "log").read_text()
            with suppress(requests.ConnectionError):
                requests.options(f"http://{address}/", timeout=60)
                break
            time.sleep(0.1)
        yield Tryton(f"http://{address}")
    finally:
        server.kill()
        server.wait()


def _environment():
    """Without settings that could point Tryton at a developer's own database."""
    return {name: value for name, value in os.environ.items() if not name.startswith("TRYTOND_")}


def _tryton_template():
    """Making a database takes most of a minute, so it is kept in the virtual environment."""
    try:
        versions = [
            metadata.version(name)
            for name in ("trytond", "trytond_account_invoice", "trytond_account_cash_rounding", "proteus")
        ]
    except metadata.PackageNotFoundError as error:
        missing(f"{error.name} is not installed")
    recipe = Path(tryton_database.__file__)
    folder = Path(
        sys.prefix, "tryton-cache", hashlib.sha256(repr((versions, recipe.read_text())).encode()).hexdigest()[:16]
    )
    folder.mkdir(parents=True, exist_ok=True)
    template = folder / f"{tryton_database.DATABASE}.sqlite"
    with FileLock(folder / "lock"):
        if not (folder / "done").exists():
            template.unlink(missing_ok=True)
            subprocess.run([sys.executable, "-P", recipe, folder], env=_environment(), check=True)
            (folder / "done").touch()
    return template
