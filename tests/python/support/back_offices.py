"""What an accountant sees and does in each ERP. None of it goes through the adapters under test."""

import base64
import hashlib
import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from decimal import Decimal
from importlib import metadata
from pathlib import Path

import requests
from filelock import FileLock

from support import odoo_double, tryton_database
from support.json_server import serving
from support.real_parts import free_port, missing


@dataclass
class Invoice:
    """`rows` has the text of every line, headings too. A credit note's amounts are negative."""

    id: object
    reference: str
    state: str
    customer: str
    total: Decimal
    tax: Decimal
    date: str
    rows: list


class BackOffice:
    def customer(self, reference):
        """The id of the customer with this reference, who is created on first use."""
        found = self.search(self.CUSTOMERS, [[self.REFERENCE, "=", reference]], ["id"])
        return str(found[0]["id"] if found else self.add_customer(reference))


class Odoo(BackOffice):
    CUSTOMERS, REFERENCE = "res.partner", "ref"

    def __init__(self, url, database, user, password, api):
        self.url, self.password = url, password
        self.settings = {"kind": "odoo", "database": database} | ({"user": user} if api == "jsonrpc" else {})
        self.login = [database, self._post("common", "login", database, user, password), password]
        self.product = str(self.call("product.product", "create", {"name": "Memory"}))

    def _post(self, service, method, *args):
        request = {"jsonrpc": "2.0", "method": "call", "params": {"service": service, "method": method, "args": args}}
        reply = requests.post(f"{self.url}/jsonrpc", json=request, timeout=120).json()
        assert "error" not in reply, reply["error"]["data"]["message"]
        return reply.get("result")

    def call(self, model, method, *args):
        return self._post("object", "execute_kw", *self.login, model, method, args, {})

    def search(self, model, domain, fields):
        return sorted(self.call(model, "search_read", domain, fields), key=lambda record: record["id"])

    def add_customer(self, reference):
        return self.call("res.partner", "create", {"name": "A customer", "ref": reference})

    def invoices(self, prefix):
        fields = ["ref", "state", "move_type", "partner_id", "amount_untaxed", "amount_tax", "invoice_date"]
        return [self._invoice(move) for move in self.search("account.move", [["ref", "=like", f"{prefix}%"]], fields)]

    def _invoice(self, move):
        sign = -1 if move["move_type"] == "out_refund" else 1
        total, tax = (sign * Decimal(f"{move[name]:.2f}") for name in ("amount_untaxed", "amount_tax"))
        rows = [line["name"] for line in self.lines(move["id"], ["name"])]
        customer = str(move["partner_id"][0])
        return Invoice(move["id"], move["ref"], move["state"], customer, total, tax, move["invoice_date"], rows)

    def lines(self, invoice_id, fields):
        domain = [["move_id", "=", invoice_id], ["display_type", "in", ["product", "line_section", "line_note"]]]
        return sorted(
            self.search("account.move.line", domain, [*fields, "sequence"]), key=lambda line: line["sequence"]
        )

    def post(self, invoice):
        self.call("account.move", "action_post", [invoice.id])

    def cancel(self, invoice):
        self.call("account.move", "write", [invoice.id], {"state": "cancel"})

    @contextmanager
    def january_closed(self):
        self.call("res.company", "write", [1], {"tax_lock_date": "2026-01-31"})
        try:
            yield
        finally:
            self.call("res.company", "write", [1], {"tax_lock_date": False})


class Tryton(BackOffice):
    CUSTOMERS, REFERENCE = "party.party", "code"
    password = tryton_database.PASSWORD

    def __init__(self, url):
        self.url, self.headers = url, {}
        self.settings = {"kind": "tryton", "database": tryton_database.DATABASE, "user": tryton_database.USER}
        user_id, key, *_ = self._post("common.db.login", "admin", {"password": tryton_database.ADMIN_PASSWORD})
        self.headers = {"Authorization": "Session " + base64.b64encode(f"admin:{user_id}:{key}".encode()).decode()}
        self.context = self._post("model.res.user.get_preferences", True, {})
        self.product = str(self.search("product.product", [], ["id"])[0]["id"])

    def _post(self, method, *params):
        request = {"id": 1, "method": method, "params": params}
        url = f"{self.url}/{tryton_database.DATABASE}/rpc/"
        reply = requests.post(url, json=request, headers=self.headers, timeout=120).json()
        assert "error" not in reply, reply["error"]
        return reply["result"]

    def call(self, model, method, *args):
        return self._post(f"model.{model}.{method}", *args, self.context)

    def search(self, model, domain, fields):
        return self.call(model, "search_read", domain, 0, None, [["id", "ASC"]], fields)

    def add_customer(self, reference):
        party = {"name": "A customer", "code": reference, "addresses": [["create", [{}]]]}
        return self.call("party.party", "create", [party])[0]

    def invoices(self, prefix):
        fields = ["reference", "state", "party", "untaxed_amount", "tax_amount", "invoice_date", "lines.description"]
        return [
            Invoice(
                *(record["id"], record["reference"], record["state"], str(record["party"])),
                *(Decimal(record[name]["decimal"]) for name in ("untaxed_amount", "tax_amount")),
                "{year}-{month:02d}-{day:02d}".format(**record["invoice_date"]),
                [line["description"] for line in record["lines."]],
            )
            for record in self.search("account.invoice", [["reference", "like", f"{prefix}%"]], fields)
        ]

    def post(self, invoice):
        self.call("account.invoice", "post", [invoice.id])

    def cancel(self, invoice):
        self.call("account.invoice", "cancel", [invoice.id])

    @contextmanager
    def january_closed(self):
        yield


class Outbox:
    """Every workspace of a test has a link to the one folder."""

    url, password, product = None, "", "1"

    def __init__(self, folder):
        self.folder, self.settings = folder, {"kind": "files"}

    def customer(self, reference):
        return reference

    def invoices(self, prefix):
        files = [json.loads(path.read_bytes()) for path in self.folder.glob(f"*/{prefix}*.json")]
        return [
            Invoice(
                *(None, file["reference"], "posted", file["tenant_target"], Decimal(file["total"]), None, file["date"]),
                [line["description"] for line in file["lines"]],
            )
            for file in files
        ]

    def post(self, invoice):
        pass


@contextmanager
def odoo_stand_in(version):
    with serving(odoo_double.OdooDouble(version)) as url:
        api = "json2" if version >= 19 else "jsonrpc"
        yield Odoo(url, odoo_double.DATABASE, odoo_double.USER, odoo_double.PASSWORD, api)


def real_odoo():
    url, database, user, password = (
        os.environ[f"TEST_ODOO_{name}"] for name in ("URL", "DATABASE", "USER", "PASSWORD")
    )
    return Odoo(url, database, user, password, os.environ.get("TEST_ODOO_API", "jsonrpc"))


@contextmanager
def running_tryton(folder):
    shutil.copy(_tryton_template(), folder)
    address = f"127.0.0.1:{free_port()}"
    settings = {"DATABASE__URI": "sqlite://", "DATABASE__PATH": str(folder), "WEB__LISTEN": address}
    with (folder / "log").open("w") as log:
        server = subprocess.Popen(
            [sys.executable, "-m", "trytond.cli", "-d", tryton_database.DATABASE],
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
        versions = [metadata.version(name) for name in ("trytond", "trytond_account_invoice", "proteus")]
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
