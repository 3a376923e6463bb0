"""Stands in for Odoo 16 or 19, which no package registry has. The contract tests hold it against a real one.

It has the habits that matter: silent rounding, list prices and product taxes as defaults, a `ref` that is not unique,
external ids that are, errors with HTTP 200, and amounts as floats.
"""

import inspect
import itertools
import json
import re
import threading
import time
from decimal import ROUND_HALF_UP, Decimal

DATABASE, USER, PASSWORD = "billing", "biller", "s3cret-Odoo-key"

LINKS = {"partner_id", "currency_id", "journal_id", "invoice_payment_term_id", "move_id", "product_id", "account_id"}
LINKS |= {"company_id", "plan_id"}
DEFAULTS = {
    "res.users": {"company_id": 1},
    "res.company": {"fiscalyear_lock_date": False, "tax_lock_date": False},
    "res.currency": {"name": "", "active": True},
    "res.partner": {"name": "", "ref": False, "active": True},
    "product.product": {"name": "", "list_price": 1.0, "taxes_id": [1], "active": True},
    "account.tax": {"name": "", "amount": 15.0, "price_include": False, "type_tax_use": "sale"},
    "account.account": {"name": "", "code": "", "account_type": "income"},
    "account.journal": {"name": "", "code": "", "type": "sale", "company_id": 1},
    "account.payment.term": {"name": ""},
    "account.analytic.plan": {"name": ""},
    "account.analytic.account": {"name": "", "code": False, "plan_id": False, "active": True},
    "account.move": {
        **dict.fromkeys(["ref", "invoice_origin", "partner_id", "invoice_date", "invoice_payment_term_id"], False),
        **{"name": "/", "state": "draft", "move_type": "entry", "currency_id": 1, "journal_id": 1},
        **{"amount_untaxed": 0.0, "amount_tax": 0.0},
    },
    "account.move.line": {
        **dict.fromkeys(["move_id", "name", "product_id", "analytic_distribution"], False),
        **{"sequence": 10, "display_type": "product", "quantity": 1.0, "price_unit": 0.0, "discount": 0.0},
        **{"price_subtotal": 0.0, "account_id": 1, "tax_ids": []},
    },
}


class OdooError(Exception):
    pass


def cents(number):
    return float(Decimal(f"{number:.9f}").quantize(Decimal("0.01"), ROUND_HALF_UP))


class OdooDouble:
    def __init__(self, version):
        self.version = version
        self.lock = threading.Lock()
        self.ids = {model: itertools.count(1) for model in DEFAULTS}
        self.tables = {model: {} for model in DEFAULTS}
        self.external_ids = {}
        for model in ("res.users", "res.company", "res.partner", "account.tax", "account.account", "account.journal"):
            self.create(model, {})
        locks = ["period_lock_date"] if version < 18 else ["sale_lock_date", "hard_lock_date"]
        self.tables["res.company"][1] |= dict.fromkeys(locks, False)
        self.create("res.currency", {"name": "USD"})
        self.create("res.currency", {"name": "CHF", "active": False})

    def __call__(self, path, headers, body):
        request = json.loads(body)
        if path == "/jsonrpc":
            return 200, json.dumps(self._jsonrpc(**request["params"])).encode()
        if self.version < 19 or not path.startswith("/json/2/") or headers["X-Odoo-Database"] not in (None, DATABASE):
            return 404, b"<h1>Not Found</h1>"
        if headers["Authorization"] != f"bearer {PASSWORD}":
            return 401, b'{"name": "werkzeug.exceptions.Unauthorized", "message": "Invalid apikey"}'
        try:
            return 200, json.dumps(self._call(*path.split("/")[3:], [], request)).encode()
        except OdooError as error:
            return 422, json.dumps({"name": "odoo.exceptions.UserError", "message": str(error)}).encode()

    def _jsonrpc(self, service, method, args):
        if service == "common":
            return {"result": args == [DATABASE, USER, PASSWORD] and 1}
        if args[:3] != [DATABASE, 1, PASSWORD]:
            return {"error": {"data": {"name": "odoo.exceptions.AccessDenied", "message": "Access Denied"}}}
        try:
            return {"result": self._call(*args[3:])}
        except OdooError as error:
            return {"error": {"data": {"name": "odoo.exceptions.UserError", "message": str(error)}}}

    def _call(self, model, method, arguments, named):
        function, context = getattr(self, method), named.pop("context", {})
        if "context" in inspect.signature(function).parameters:
            named["context"] = context
        if method == "load":
            return function(model, *arguments, **named)
        with self.lock:
            return function(model, *arguments, **named)

    def context_get(self, model):
        return {"lang": "en_US", "uid": 1}

    def fields_get(self, model, allfields, attributes):
        return {name: {"type": "date"} for name in allfields if name in self.tables[model][1]}

    def search_read(self, model, domain, fields, context):
        if context.get("active_test", True) and "active" in DEFAULTS[model]:
            domain = [["active", "=", True], *domain]
        found = [record for record in self.tables[model].values() if _matches(record, list(domain))]
        return [{name: self._read(record, name) for name in ["id", *fields]} for record in reversed(found)]

    def _read(self, record, name):
        if name not in record:
            raise OdooError(f"Invalid field {name!r}")
        if name in LINKS and record[name]:
            return [record[name], self.tables["res.currency"][record[name]]["name"] if name == "currency_id" else "A"]
        return record[name]

    def create(self, model, vals_list):
        if unknown := vals_list.keys() - DEFAULTS[model].keys():
            raise OdooError(f"Invalid field {min(unknown)!r} on model {model!r}")
        record = {"id": next(self.ids[model]), **DEFAULTS[model], **vals_list}
        self.tables[model][record["id"]] = record
        return record["id"]

    def load(self, model, fields, data):
        """A transaction sees the external ids as of its start, so the loser of a race meets the unique index."""
        known = {name for name, record_id in dict(self.external_ids).items() if record_id in self.tables[model]}
        time.sleep(0.002)
        ids = []
        with self.lock:
            for row in data:
                cells = dict(zip(fields, row, strict=True))
                name = cells.pop("id")
                values = {key.removesuffix("/.id"): int(text) if "/" in key else text for key, text in cells.items()}
                if values.get("journal_id", 1) not in self.tables["account.journal"]:
                    return {"ids": False, "messages": [{"message": "No matching record found in field 'Journal'"}]}
                if self.external_ids.get(name) not in self.tables[model]:
                    self.external_ids[name] = self.create(model, values)
                elif name in known:
                    self.tables[model][self.external_ids[name]] |= values
                else:
                    return {"ids": False, "messages": [{"message": "duplicate key value violates unique constraint"}]}
                ids.append(self.external_ids[name])
        return {"ids": ids, "messages": []}

    def write(self, model, ids, vals):
        [record] = self._records(model, ids)
        commands = vals.pop("invoice_line_ids", [])
        if unknown := vals.keys() - record.keys():
            raise OdooError(f"Invalid field {min(unknown)!r} on model {model!r}")
        if commands and record["state"] == "posted":
            raise OdooError("You cannot delete an item linked to a posted entry.")
        added = [self._line(record, command[2]) for command in commands if command[0] == 0]
        if [5, 0, 0] in commands:
            self._drop_lines(record)
        record |= vals
        for line in added:
            self.create("account.move.line", line)
        if commands:
            lines = self._lines(record)
            record["amount_untaxed"] = sum(line["price_subtotal"] for line in lines)
            record["amount_tax"] = cents(sum(self._tax(line) * line["price_subtotal"] for line in lines))
        return True

    def _line(self, move, values):
        line = {**values, "move_id": move["id"]}
        if values.get("display_type", "product") != "product":
            return line | {"quantity": 0.0, "account_id": False}
        product = self._records("product.product", [values["product_id"]])[0] if values.get("product_id") else {}
        line["tax_ids"] = values["tax_ids"][0][2] if "tax_ids" in values else product.get("taxes_id", [1])
        price = values.get("price_unit", product.get("list_price", 0))
        line["price_unit"] = cents(price) if self.version < 19 else price
        line["quantity"], line["discount"] = cents(values.get("quantity", 1)), cents(values.get("discount", 0))
        gross = line["quantity"] * line["price_unit"] * (1 - line["discount"] / 100)
        return line | {"price_subtotal": cents(gross / (1 + self._tax(line, only_included=True)))}

    def _tax(self, line, only_included=False):
        taxes = self._records("account.tax", line["tax_ids"])
        return sum(tax["amount"] / 100 for tax in taxes if tax["price_include"] or not only_included)

    def unlink(self, model, ids):
        for move in self._records(model, ids):
            if move["state"] == "posted":
                raise OdooError("You cannot delete an item linked to a posted entry.")
            self._drop_lines(move)
            del self.tables[model][move["id"]]
        return True

    def action_post(self, model, ids):
        for move in self._records(model, ids):
            if move["amount_untaxed"] < 0 or not self._lines(move):
                raise OdooError("You cannot validate an invoice with a negative total amount, or without lines.")
            move |= {"state": "posted", "name": f"INV/{move['id']:05d}"}
        return True

    def _records(self, model, ids):
        if not all(record_id in self.tables[model] for record_id in ids):
            raise OdooError("Record does not exist or has been deleted.")
        return [self.tables[model][record_id] for record_id in ids]

    def _lines(self, move):
        return [line for line in self.tables["account.move.line"].values() if line["move_id"] == move["id"]]

    def _drop_lines(self, move):
        for line in self._lines(move):
            del self.tables["account.move.line"][line["id"]]


def _matches(record, domain):
    def term():
        if (head := domain.pop(0)) == "|":
            return term() | term()
        name, operator, value = head
        if operator == "=like":
            return bool(re.fullmatch(re.escape(value).replace("%", ".*").replace("_", "."), record[name] or ""))
        return record[name] in {"in": value, "=": [value]}[operator]

    while domain:
        if not term():
            return False
    return True
