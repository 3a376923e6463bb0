"""A March with every kind of row that the three clouds and a FOCUS vendor have."""

from decimal import Decimal

from support import gcp
from support.exports import SUBSCRIPTION, aws_row, azure_row, focus_row, write_csv

PLAN = "arn:aws:savingsplans::111111111111:savingsplan/p"
RESERVATION = "arn:aws:ec2:us-east-1:111111111111:reserved-instances/r"


def _aws(name, cost, kind="Usage", **columns):
    return aws_row(cost, kind=kind, lineItem__LineItemDescription=name, **columns)


def _azure(cost, **columns):
    return azure_row(cost, AccountOwnerId="ops@example.com", **columns)


AWS_ROWS = [
    _aws(
        "on demand",
        "4",
        lineItem__UsageAmount="40",
        lineItem__UnblendedRate="0.1",
        lineItem__Operation="RunInstances",
        lineItem__ResourceId="i-1",
        lineItem__AvailabilityZone="us-east-1a",
        bill__InvoiceId="INV-1",
        bill__BillingEntity="AWS",
        product__ProductName="Amazon Elastic Compute Cloud",
        product__sku="SKU1",
        product__region="us-east-1",
        product__location="US East (N. Virginia)",
        pricing__publicOnDemandRate="0.125",
        pricing__publicOnDemandCost="5",
        **{"resourceTags/user:team": 'we"b', "resourceTags/aws:createdBy": "root"},
    ),
    _aws(
        "plan usage",
        "10",
        "SavingsPlanCoveredUsage",
        pricing__publicOnDemandCost="10",
        savingsPlan__SavingsPlanARN=PLAN,
        savingsPlan__SavingsPlanEffectiveCost="7",
        savingsPlan__SavingsPlanRate="0.07",
    ),
    _aws("plan negation", "-10", "SavingsPlanNegation", savingsPlan__SavingsPlanARN=PLAN),
    _aws(
        "plan fee",
        "8",
        "SavingsPlanRecurringFee",
        savingsPlan__SavingsPlanARN=PLAN,
        savingsPlan__AmortizedUpfrontCommitmentForBillingPeriod="0.5",
        savingsPlan__RecurringCommitmentForBillingPeriod="8",
        savingsPlan__TotalCommitmentToDate="8.5",
        savingsPlan__UsedCommitment="7",
    ),
    _aws(
        "reserved usage",
        "0",
        "DiscountedUsage",
        pricing__publicOnDemandCost="6",
        reservation__ReservationARN=RESERVATION,
        reservation__AmortizedUpfrontCostForUsage="1.25",
        reservation__RecurringFeeForUsage="2.5",
        reservation__EffectiveCost="3.75",
    ),
    _aws(
        "reserved fee",
        "3",
        "RIFee",
        reservation__ReservationARN=RESERVATION,
        reservation__AmortizedUpfrontFeeForBillingPeriod="1.5",
        reservation__UnusedAmortizedUpfrontFeeForBillingPeriod="0.25",
        reservation__UnusedNormalizedUnitQuantity="1440",
        reservation__UnusedQuantity="120",
        reservation__UnusedRecurringFee="0.5",
        reservation__UpfrontValue="18",
    ),
    _aws("reserved upfront", "18", "Fee", reservation__ReservationARN=RESERVATION),
    _aws("thirds", "1", lineItem__UsageAmount="3", bill__BillingEntity="AWS Marketplace", pricing__unit="GB-Mo"),
    _aws("tax", "2", "Tax"),
    _aws("credit", "-1.0000004", "Credit"),
    _aws("refund", "-0.5", "Refund", lineItem__UsageStartDate="2026-02-10T00:00:00Z"),
]

GCP_ROWS = [
    gcp.billing_row(
        "10",
        credits=[gcp.credit("-1", name="Trial"), gcp.credit("-2", "SUSTAINED_USAGE_DISCOUNT", name="Sustained")],
        labels=gcp.labels({"team": "web", "env": "prod", "app": "shop"}),
        system_labels=gcp.labels({"compute.googleapis.com/cores": "2"}),
        tags=[gcp.tag("a", "1"), gcp.tag("b", "2")],
        project=gcp.project("web", labels_={"team": "platform", "site": "zrh"}),
        cost_at_list=Decimal(12),
        sku__description="credited",
    ),
    gcp.billing_row("1.5", cost_type="tax", project=None, resource=None, sku__description="gcp tax"),
    gcp.billing_row("-0.004", cost_type="rounding_error", project=None, resource=None),
    gcp.billing_row("5", start="2026-02-28T23:00", invoice__month="202603", sku__description="late"),
    gcp.billing_row(
        "30000000",
        billing_account_id="AAAAAA-BBBBBB-CCCCCC",
        currency="JPY",
        currency_conversion_rate=Decimal(150),
        usage__amount_in_pricing_units=Decimal(8),
        sku__description="yen",
    ),
]

_RESERVED = {"PricingModel": "Reservation", "ReservationId": "r-1", "Term": "12"}
_COVERED = {"Product": "covered", "Quantity": "10", "UnitPrice": "1", **_RESERVED}
_PLAIN = {"Product": "plain", "Quantity": "4", "EffectivePrice": "0.5", "PayGPrice": "0.75", "Tags": {"team": "db"}}

AZURE_ROWS = [
    _azure("2", **_PLAIN),
    _azure("0", **_COVERED),
    _azure("9", kind="Purchase", Product="bought", **_RESERVED),
    _azure("20", kind="Purchase", Product="never spread", BillingAccountId="8000002", **_RESERVED),
]
AZURE_AMORTIZED_ROWS = [
    _azure("2", **_PLAIN),
    _azure("6", EffectivePrice="0.6", **_COVERED),
    _azure("3", kind="UnusedReservation", Product="idle", Quantity="5", EffectivePrice="0.6", **_RESERVED),
]

# The last two are bills of the big clouds that were loaded only as FOCUS.
FOCUS_ROWS = [
    focus_row(
        "11",
        ServiceName="Queries",
        ChargeDescription="vendor",
        ChargeFrequency="Usage-based",
        ServiceCategory="Analytics",
    ),
    focus_row("13", ProviderName="AWS", BillingAccountId="999999999999", ChargeDescription="aws as focus"),
    focus_row(
        "17",
        ProviderName="Microsoft",
        BillingAccountId="8000003",
        account=SUBSCRIPTION.replace("a", "f"),
        ChargeDescription="azure as focus",
    ),
]

NET = {
    "aws": Decimal("47.4999996"),
    "azure": Decimal(48),
    "gcp": Decimal("30000013.496"),
    "snowdrift": Decimal(11),
}


def load_all_clouds(sandbox):
    folder = sandbox.root / "bills"
    sandbox.run("load", "aws", write_csv(folder / "aws.csv", AWS_ROWS))
    sandbox.run("load", "gcp", gcp.write_json(folder / "gcp.json", GCP_ROWS))
    sandbox.run("load", "azure", write_csv(folder / "actual.csv", AZURE_ROWS))
    sandbox.run("load", "azure", "--amortized", write_csv(folder / "amortized.csv", AZURE_AMORTIZED_ROWS))
    sandbox.run("load", "focus", write_csv(folder / "focus.csv", FOCUS_ROWS))
