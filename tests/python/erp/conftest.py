"""`billing` runs a test against every adapter; `@on(...)` in a test file narrows that.

With TEST_ODOO_URL, TEST_ODOO_DATABASE, TEST_ODOO_USER and TEST_ODOO_PASSWORD set, a real Odoo joins them.
"""

import os
from contextlib import ExitStack
from functools import cache

import pytest

from meterhouse._internal.erp import push, server, store
from support import back_offices, odoo_office, tryton_office
from support.billing import Billing, built_months, read_month_once
from support.json_server import Proxy, serving

ERPS = ["files", "tryton", "odoo16", "odoo19", *(["real_odoo"] if "TEST_ODOO_URL" in os.environ else [])]
ON_REQUEST = ["odoo17", "odoo18"]
# These post and reverse many documents.
SLOW_ON_TRYTON = ["test_accountants", "test_replacements_and_taxes"]


def pytest_generate_tests(metafunc):
    if "billing" in metafunc.fixturenames:
        words = getattr(metafunc.function, "erps", [""])
        names = [name for name in ERPS if any(word in name for word in words)]
        names += [name for name in ON_REQUEST if name in words]
        if metafunc.definition.path.stem in SLOW_ON_TRYTON:
            names = [pytest.param(name, marks=pytest.mark.slow) if name == "tryton" else name for name in names]
        metafunc.parametrize("billing", names, indirect=True)


@pytest.fixture(scope="session")
def build_month(new_sandbox):
    return built_months(new_sandbox)


@pytest.fixture(scope="session")
def server_office(tmp_path_factory):
    with ExitStack() as running:

        @cache
        def start(name):
            if name == "real_odoo":
                return odoo_office.real_odoo()
            return running.enter_context(tryton_office.running_tryton(tmp_path_factory.mktemp("tryton")))

        yield start


@pytest.fixture
def billing(request, server_office, build_month, tmp_path, monkeypatch):
    if not hasattr(request.function, "reads_marts"):
        monkeypatch.setattr(store, "show_erp_tables", lambda workspace, raw: None)
        monkeypatch.setattr(push, "read_month", read_month_once)
    if request.param == "files":
        (tmp_path / "outbox").mkdir()
        yield Billing(back_offices.Outbox(tmp_path / "outbox"), None, None, build_month, tmp_path)
        return
    with ExitStack() as running:
        if request.param.startswith("odoo"):
            office = running.enter_context(odoo_office.odoo_stand_in(int(request.param.removeprefix("odoo"))))
        else:
            office = server_office(request.param)
        monkeypatch.setenv("METERHOUSE_ERP_PASSWORD", office.password)
        monkeypatch.setattr(server, "FIRST_WAIT_SECONDS", 0)
        proxy = Proxy(office.url)
        yield Billing(office, proxy, running.enter_context(serving(proxy)), build_month, tmp_path)
