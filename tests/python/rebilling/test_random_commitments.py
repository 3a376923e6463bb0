"""Over a commitment's whole term, tenants pay what the provider was paid, or are held."""

from dataclasses import dataclass, field
from decimal import Decimal
from random import Random

import pytest

from support.bills import COMMITMENT_COLUMNS, Bills, aws, azure, focus, google
from support.gcp import credit

pytestmark = pytest.mark.slow

LAST_HOURS = [f"2026-{day}T23:00" for day in ("01-31", "02-28", "03-31", "04-30", "05-31")]
USERS = ("one", "two", "buyer", "")


@dataclass
class Month:
    """Before the discount. `used` is by sub account."""

    hour: str
    upfront: Decimal = Decimal(0)
    recurring: Decimal = Decimal(0)
    refund: Decimal = Decimal(0)
    unused: Decimal = Decimal(0)
    used: dict = field(default_factory=dict)
    is_amortized: bool = True


@dataclass
class Term:
    form: str
    rate: Decimal
    months: list

    @property
    def paid(self):
        """With a unit of other usage in every month."""
        return sum(1 + (month.upfront + month.recurring - month.refund) * self.rate for month in self.months)

    @property
    def is_uniform(self):
        return len({month.is_amortized for month in self.months}) == 1


def random_term(form, chance):
    months = [Month(hour) for hour in LAST_HOURS]
    first, length = chance.randrange(2), chance.randint(2, 3)
    monthly = Decimal(chance.randrange(10**7, 10**9)).scaleb(-6)
    prepaid = Decimal(0 if form == "gcp" else chance.choice(["0", "0.5", "1", "1"]))
    served = chance.randint(1, length - 1) if prepaid and chance.random() < 0.4 else length
    months[first].upfront = monthly * length * prepaid
    months[first + served - chance.randrange(2)].refund = monthly * (length - served) * prepaid
    for month in months[first : first + served]:
        month.recurring = monthly * (1 - prepaid)
        month.used = {
            user: monthly * chance.randint(1, 33) / 100 for user in chance.sample(USERS, chance.randint(1, 3))
        }
        month.unused = monthly - sum(month.used.values())
    amortizing = chance.choice([(0, 5), (0, 5), (0, 0), (first + 1, 5), (0, first + 1)])
    for place, month in enumerate(months):
        month.is_amortized = form == "gcp" or amortizing[0] <= place < amortizing[1]
    return Term(form, Decimal(chance.choice(["1", "0.87", "0.9125"]) if form in ("plan", "reservation") else 1), months)


def aws_rows(term, month, chance):
    def row(cost, sub, kind, **columns):
        net = str(cost * term.rate) if term.rate != 1 else None
        return aws(str(cost), sub, kind, month.hour, net, **arn, **{name: str(cell) for name, cell in columns.items()})

    is_plan = term.form == "plan"
    arn = {"reservation__ReservationARN": "ri"}
    if is_plan:
        arn = {"savingsPlan__SavingsPlanARN": "plan", "lineItem__ProductCode": "ComputeSavingsPlans"}
    rows = [row(month.upfront, "buyer", "SavingsPlanUpfrontFee" if is_plan else "Fee")] if month.upfront else []
    rows += [row(-month.refund, "buyer", "Refund")] if month.refund else []
    used = sum(month.used.values())
    for user, amount in month.used.items():
        if is_plan:
            rows.append(row(2 * amount, user, "SavingsPlanCoveredUsage", savingsPlan__SavingsPlanEffectiveCost=amount))
            rows.append(row(-2 * amount, user, "SavingsPlanNegation"))
        else:
            costs = {"reservation__EffectiveCost": amount, "reservation__NetEffectiveCost": amount * term.rate}
            rows.append(row(0, user, "DiscountedUsage", **costs))
    if month.used and is_plan:
        parts = {"savingsPlan__TotalCommitmentToDate": used + month.unused, "savingsPlan__UsedCommitment": used}
        rows.append(row(month.recurring, "buyer", "SavingsPlanRecurringFee", **parts))
    elif month.used:
        rows.append(row(month.recurring, "buyer", "RIFee", reservation__UnusedRecurringFee=month.unused))
    discount = (month.upfront + month.recurring - month.refund) * (term.rate - 1)
    if discount and chance.random() < 0.5:
        rows.append(aws(str(discount), "buyer", "EdpDiscount", month.hour, "0"))
    rows.append(aws("1", "other", start=month.hour))
    dropped = [] if month.is_amortized else [name for name in COMMITMENT_COLUMNS if "ARN" not in name]
    return [{name: cell for name, cell in row.items() if name not in dropped} for row in rows]


def fees(month):
    return [(cost, kind) for cost, kind in ((month.upfront, "OneTime"), (month.recurring, "Recurring")) if cost]


def azure_rows(month, is_amortized):
    rows = [azure(str(cost * is_amortized), user, "Usage", month.hour, "r") for user, cost in month.used.items()]
    if is_amortized:
        rows += [azure(str(month.unused), "buyer", "UnusedReservation", month.hour, "r")] * bool(month.used)
    else:
        rows += [azure(str(cost), "buyer", "Purchase", month.hour, "r", Frequency=kind) for cost, kind in fees(month)]
        rows += [azure(str(-month.refund), "buyer", "Refund", month.hour, "r")] * bool(month.refund)
    return [*rows, azure("1", "other", start=month.hour)]


def focus_rows(month):
    def row(billed, effective, sub, kind="Usage", **columns):
        return focus(str(billed), sub, kind, month.hour, str(effective) if month.is_amortized else "", "c", **columns)

    rows = [row(cost, 0, "buyer", "Purchase", ChargeFrequency=kind) for cost, kind in fees(month)]
    rows += [row(-month.refund, 0, "buyer", "Purchase")] * bool(month.refund)
    rows += [row(0, cost, user) for user, cost in month.used.items()]
    rows += [row(0, month.unused, "buyer", CommitmentDiscountStatus="Unused")] * bool(month.used)
    return [*rows, focus("1", "other", start=month.hour)]


def gcp_rows(month):
    def row(cost, hours, sub, sku, **changes):
        sku = {"id": sku, "description": sku}
        return google(str(cost), sub or None, month.hour, sku=sku, usage__amount_in_pricing_units=hours, **changes)

    rows = [row(month.recurring, month.recurring, "buyer", "Commitment v1: Cpu for 1 Year")] * bool(month.used)
    for user, cost in month.used.items():
        on_demand = round(2 * cost, 6)
        rows.append(row(on_demand, cost, user, "N1 Core", credits=[credit(-on_demand, "COMMITTED_USAGE_DISCOUNT")]))
    return [*rows, google("1", "other", month.hour)]


CHANCE = Random(13)
TERMS = {
    f"{form}-{number}": random_term(form, CHANCE)
    for form in ("plan", "reservation", "azure", "focus", "gcp")
    for number in range(6 if form == "gcp" else 30)
}


@pytest.fixture(scope="module")
def built(new_sandbox):
    bills, chance = Bills(), Random(14)
    for account, term in TERMS.items():
        for month in term.months:
            if term.form == "azure":
                bills.add(account, *azure_rows(month, False))
                bills.add(account, *(azure_rows(month, True) * month.is_amortized), options=["--amortized"])
            else:
                rows = {"focus": focus_rows, "gcp": gcp_rows}.get(term.form)
                bills.add(account, *(rows(month) if rows else aws_rows(term, month, chance)))
    sandbox = bills.load_into(new_sandbox())
    sandbox.run("build")
    return sandbox


@pytest.fixture(scope="module")
def held(built):
    rows = built.rows("select subject from fct_billing_issues where issue <> 'cloud_incomplete' and holds = 'tenant'")
    return {subject.split(":")[1] for (subject,) in rows}


def test_all_that_was_paid_reaches_someone_or_the_invoices_are_held(built, held):
    sums = "sum(net_micros), sum(rebilled_micros + retained_micros + unassigned_micros)"
    found = built.rows(f"select billing_account_id, {sums} from fct_reconciliation group by 1")
    assert len(found) == len(TERMS)
    for account, net, rebilled in found:
        paid, half_micros = TERMS[account].paid * 10**6, Decimal(len(LAST_HOURS)) / 2
        assert abs(net - paid) <= half_micros, account
        assert abs(rebilled - paid) <= half_micros or account in held, account


def test_a_term_whose_exports_are_alike_in_every_month_is_not_held(held):
    assert [account for account in held if TERMS[account].is_uniform] == []
    assert len(held) > 10


def test_each_user_pays_for_its_own_part(built):
    costs = dict(built.rows("select tenant, sum(cost_micros) from fct_tenant_costs group by 1"))
    for account, term in TERMS.items():
        if all(month.is_amortized for month in term.months):
            used = sum(month.used.get("one", 0) for month in term.months) * term.rate * 10**6
            assert abs(costs.get(f"{account}/one", 0) - used) <= len(LAST_HOURS), account
