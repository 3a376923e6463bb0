"""A random healthy business loses one thing, or makes one slip, in each of its months.

Every price-book row is for one month, so that one build tries all the slips.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from random import Random

import pytest

from meterhouse._internal import clock
from support.business import bill, daily, held, month_hours, next_month
from support.gcp import write_json
from support.sandbox import series

pytestmark = pytest.mark.slow

TENANTS = ["acme", "bolt", "cove", "dune", "echo", "fern", "gale", "hive", "iris", "jade"]
HEADERS = {
    "queries": "name,promql,sparse",
    "products": "source,amount",
    "discounts": "source,percent",
    "markups": "source,percent",
    "cost_owners": "source,tenant",
    "allocations": "rule,source,method,target,driver",
}


@dataclass
class Row:
    """`reaches` is whose amounts the row has a part in."""

    file: str
    cells: list
    start: str
    end: str
    reaches: set


@dataclass
class Month:
    name: str
    rows: list = field(default_factory=list)
    usage: dict = field(default_factory=dict)
    fetched: dict = field(default_factory=dict)
    bills: dict = field(default_factory=dict)
    of_account: dict = field(default_factory=dict)
    sharers: set = field(default_factory=set)

    def through_the_rule(self, tenants):
        return tenants | self.sharers if tenants & self.sharers else tenants


def healthy(name, random):
    """The tenants are cast anew each month, but keep their cloud account; the last two have only metered usage."""
    month, start, end = Month(name), f"{name}-01", f"{next_month(name)}-01"

    def add(file, reaches, before, after):
        change = f"{name}-{random.randint(3, 27):02}"
        month.rows += [Row(file, before, start, change, reaches), Row(file, after, change, end, reaches)]

    metered = [*random.sample(TENANTS[:8], 3), *TENANTS[8:]]
    for query, tenants in ((f"cpu{name}", metered[:4]), (f"disk{name}", metered[2:])):
        month.usage[query] = {tenant: daily(name, random.randint(1, 9)) for tenant in tenants}
        month.fetched[query] = month_hours(name)
        add("queries", set(tenants), [query, "up", "true"], [query, "up", "true"])
        month.rows.append(Row("products", [query, "1"], start, end, set(tenants)))
        for file, tenant in zip(("products", "discounts"), random.sample(tenants, 2), strict=True):
            add(file, {tenant}, *([f"{query}:*:{tenant}", str(random.randint(2, 50))] for _ in "ab"))
    for account, tenants in (("east", TENANTS[:4]), ("west", TENANTS[4:8])):
        month.of_account[account] = set(tenants)
        month.bills[account] = [row for t in tenants for row in bill(name, account, t, str(random.randint(1, 9)))]
        for tenant in tenants:
            add("cost_owners", {tenant}, [f"gcp:*:{tenant}", tenant], [f"gcp:*:{tenant}", tenant])
        marked = random.choice(tenants)
        add("markups", {marked}, [f"gcp:*:{marked}", "5"], [f"gcp:*:{marked}", "8"])
    month.sharers = set(random.sample(metered[:4], 2))
    month.bills["shared"], month.of_account["shared"] = bill(name, "shared", "cluster", "30"), set(TENANTS)
    for tenant in month.sharers:
        rule = [f"split{name}", "sub_account:cluster", "usage", f"tenant:{tenant}", f"cpu{name}"]
        month.rows.append(Row("allocations", rule, start, end, month.sharers))
    return month


def lose_hours(month, random):
    query, first = random.choice(list(month.usage)), random.randrange(600)
    lost = set(month.fetched[query][first : first + random.randint(24, 400)])
    month.fetched[query] = [hour for hour in month.fetched[query] if hour not in lost]
    for values in month.usage[query].values():
        for hour in lost:
            values.pop(hour, None)
    return {tenant for usage in month.usage.values() for tenant in usage}


def lose_a_file(month, random):
    account = random.choice(["east", "west"])
    del month.bills[account]
    return month.of_account[account]


def lose_the_end_of_a_file(month, random):
    account, last_day = random.choice(["east", "west"]), random.randint(1, 25)
    month.bills[account] = [row for row in month.bills[account] if row["usage_start_time"].day <= last_day]
    return month.of_account[account]


def lose_a_query(month, random):
    month.rows = [row for row in month.rows if (row.file, row.cells[0]) != ("queries", f"disk{month.name}")]
    return set(month.usage[f"disk{month.name}"])


def slip_in_case(file, cell):
    def slip(month, random):
        row = random.choice([row for row in month.rows if row.file == file and (cell or ":" in row.cells[0])])
        head, colon, name = row.cells[cell].rpartition(":")
        for its in [row] if cell != 1 or file != "allocations" else [r for r in month.rows if r.file == file]:
            its.cells = [*its.cells[:cell], head + colon + name.title(), *its.cells[cell + 1 :]]
        return row.reaches | {name.title()}

    slip.__name__ = f"case_in_{file}_{HEADERS[file].split(',')[cell]}"
    return slip


def slip_in_an_end(file):
    def slip(month, random):
        rows = [row for row in month.rows if row.file == file and row.end.startswith(month.name)]
        row = random.choice([row for row in rows if row.cells[0] != f"cpu{month.name}"])
        row.end = f"{month.name}-{int(row.end[-2:]) - 1:02}"
        return month.through_the_rule(row.reaches)

    slip.__name__ = f"end_in_{file}"
    return slip


SLIPS = [
    *(lose_hours, lose_a_file, lose_hours, lose_the_end_of_a_file, lose_a_query),
    *(slip_in_case(file, 0) for file in ("products", "discounts", "markups", "cost_owners")),
    *(slip_in_case("cost_owners", 1), slip_in_case("allocations", 1), slip_in_case("allocations", 3)),
    *map(slip_in_an_end, ("queries", "products", "discounts", "markups", "cost_owners")),
]


def write_book(sandbox, months):
    lines = defaultdict(list)
    for row in (row for month in months for row in month.rows):
        lines[row.file].append(",".join([*row.cells, row.start, row.end]))
    sandbox.seeds(**{file: "\n".join([f"{HEADERS[file]},valid_from,valid_to", *lines[file]]) for file in HEADERS})


def load(sandbox, months):
    for month in months:
        for query, usage in month.usage.items():
            found = [series(f"{query}:z:{tenant}", values) for tenant, values in usage.items()]
            sandbox.store_usage(query, found, month.fetched[query])
    rows = [row for month in months for its_rows in month.bills.values() for row in its_rows]
    sandbox.run("load", "gcp", write_json(sandbox.root / "gcp.json", rows))


def invoices(sandbox, month):
    return set(sandbox.rows("select tenant, invoice_id, total_micros from fct_invoices where month = ?", month))


@pytest.fixture(scope="module", params=[20261224])
def business(request, new_sandbox):
    """Before and after, and for each slip its month and whom it touched. The first month has none."""
    random = Random(request.param)
    months = [healthy(clock.add_months("2024-01", number), random) for number in range(len(SLIPS) + 1)]
    before, after = new_sandbox(), new_sandbox()
    for sandbox in (before, after):
        write_book(sandbox, months)
    load(before, months)
    placed = zip(random.sample(range(len(SLIPS)), len(SLIPS)), months[1:], strict=True)
    slips = {number: (month.name, SLIPS[number](month, random)) for number, month in placed}
    load(after, months)
    write_book(after, months)
    for sandbox in (before, after):
        sandbox.run("build")
    return before, after, slips


def test_the_healthy_business_has_no_hold(business):
    assert business[0].rows("select issue, subject from fct_billing_issues where holds <> 'nothing'") == []


@pytest.mark.parametrize("number", range(len(SLIPS)), ids=[slip.__name__ for slip in SLIPS])
def test_each_invoice_is_unchanged_or_held_and_the_untouched_stay_ready(business, number):
    before, after, slips = business
    month, touched = slips[number]
    changed = {tenant for tenant, _, _ in invoices(before, month) ^ invoices(after, month)}
    assert changed
    assert changed <= held(after, month) <= touched
