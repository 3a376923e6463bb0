from datetime import date
from decimal import Decimal as D

import pytest

from support.cloud_bills import NET
from support.exports import SUBSCRIPTION, azure_row, write_csv
from support.sandbox import SAMPLES_FOLDER

MCA = "bbbbbbbb-0000-0000-0000-000000000001:bbbbbbbb-0000-0000-0000-000000000002_2019-05-31"
CSP = "cccccccc-0000-0000-0000-000000000001"
MCA_SUB, CSP_SUB, TRIAL, MOVED, ORPHAN = (f"aaaaaaaa-0000-0000-0000-00000000000{n}" for n in range(2, 7))
GROUP = f"/subscriptions/{SUBSCRIPTION}/resourcegroups/web"
ACCOUNT = "8000001/accounts/ops@example.com"


def resource(name, kind="microsoft.compute/virtualmachines"):
    return f"{GROUP}/providers/{kind}/{name}"


def ea_row(cost="1", start="2026-03-02", **columns):
    usual = {"AccountOwnerId": "Ops@example.com", "AccountName": "Ops", "InvoiceSectionName": "Research"}
    return azure_row(cost, start, **(usual | columns))


def hours_row(name, start, hours):
    tags = {"Auto-Shutdown": "True"}
    return ea_row(hours, start, ResourceId=resource(name), Tags=tags, Quantity=hours, EffectivePrice="1")


def covered(cost, name, **columns):
    usual = {"PricingModel": "Reservation", "ReservationId": name, "Term": "36", "UnitPrice": "5"}
    return ea_row(cost, ResourceId=resource("reserved"), BillingAccountId="8000009", **(usual | columns))


SOUND = [
    ea_row(SubscriptionName="Old", ResourceId=resource("tagged"), Tags={"team": "db", "gone": "1"}, start="2026-02-10"),
    ea_row(SubscriptionName="Shop", ResourceId=resource("tagged"), Tags={"team": "web"}),
    ea_row(OfferId="MS-AZR-0017P", ResourceLocation="West Europe"),
    ea_row(ResourceId=resource("VM1").upper(), ResourceGroup="WEB", MeterSubCategory="BS", ServiceFamily="Compute"),
    ea_row(account=MOVED, start="2026-02-10", AccountOwnerId="lab@example.com", InvoiceSectionName="Unassigned"),
    ea_row(ResourceId=resource("windows"), AdditionalInfo='{"ImageType": "Windows Server BYOL"}'),
    hours_row("office", "2026-03-06", "10"),
    *(
        azure_row(
            "9",
            account=account,
            BillingAccountId=MCA,
            BillingProfileId="PROFILE-1",
            BillingProfileName="Europe",
            InvoiceSectionId="Section-1",
            InvoiceSectionName="Sales",
            EffectivePrice="10",
            ExchangeRatePricingToBilling="0.9",
            BillingCurrency="EUR",
        )
        for account in (MCA_SUB, MOVED)
    ),
    azure_row(
        "1",
        account=CSP_SUB,
        BillingAccountId=CSP,
        BillingProfileId="partner-profile",
        CustomerTenantId="T-1",
        CustomerName="Acme",
        CustomerTenantDomainName="acme.example",
        ResellerMpnId="4711",
    ),
]

BROKEN = [
    azure_row("1", account="sub-one", BillingAccountId="not-an-id"),
    azure_row("1", account=ORPHAN),
    ea_row(account=ORPHAN.replace("a", "d"), BillingAccountId="8000004"),
    azure_row("201", account=TRIAL, BillingAccountId=None, OfferId="MS-AZR-0044P"),
    ea_row(BillingPeriodStartDate="03/15/2026", BillingPeriodEndDate="03/15/2026", start="2026-03-15"),
    ea_row(BillingPeriodStartDate="02/01/2026", BillingPeriodEndDate="02/28/2026"),
    ea_row(ResourceGroup="g" * 91, ResourceId=None),
    ea_row(ResourceId=resource("my-store", "microsoft.storage/storageaccounts"), ResourceLocation="Atlantis"),
    ea_row(ResourceId=resource("deleted"), start="2026-03-31"),
    ea_row(ResourceId=resource("crowded"), Tags={f"k{n}": "v" for n in range(51)}),
    *(
        ea_row(ResourceId=resource(name), Tags={"k" * 513: "v", "long": "v" * 257, "cost center": "1"})
        for name in ("a", "b")
    ),
    *(ea_row("5", f"2026-03-0{day}", MeterId="dear", EffectivePrice="1") for day in (3, 4)),
    *(ea_row(MeterId="fickle", UnitOfMeasure=unit) for unit in ("1 Hour", "1 GB")),
    ea_row(ResourceId=resource("site", "microsoft.web/sites"), AdditionalInfo='{"AHB":"True"}'),
    hours_row("weekend", "2026-03-07", "8"),
    hours_row("night", "2026-03-09", "24"),
]

AMORTIZED = [
    covered("2", "cheap"),
    covered("7", "costly"),
    covered("2", "endless", Term=None),
    covered("2", "homeless", SubscriptionId=None),
]


@pytest.fixture(scope="module")
def azure(new_sandbox):
    sandbox = new_sandbox()
    sandbox.seeds(
        azure_billing_account_details=f"""
            billing_account_id,type,start_date,end_date,commitment,auto_renew,billing_scope
            8000001,,2026-02-01,2026-03-31,1000,yes,
            8000004,MCA,,,,,
            8000005,EA,2026-03-01,2025-03-01,,,
            8000009,,2026-01-01,2026-12-31,1000,,
            {MCA.upper()},,,,,,BillingProfile
        """,
        azure_department_details="billing_account_id,department,spending_quota\n8000001,research,500.50\n",
        azure_billing_profile_details="billing_profile_id,payment_method\nProfile-1,none\n",
        azure_subscription_details=f"""
            subscription_id,state,spending_limit,registered_providers
            {SUBSCRIPTION.upper()},Active,,"Microsoft.Compute, Microsoft.Storage"
            {MCA_SUB},Active,100,
        """,
        azure_resource_details=f"""
            resource_id,location,provisioning_state,deleted_on
            {GROUP},northeurope,,
            {resource("VM1")},,Succeeded,2026-03-15
            {resource("deleted")},,,2026-03-30
        """,
    )
    sandbox.run("load", "azure", write_csv(sandbox.root / "actual.csv", SOUND + BROKEN))
    amortized = [row | {"SubscriptionId": row.get("SubscriptionId") and CSP.replace("c", "e")} for row in AMORTIZED]
    sandbox.run("load", "azure", "--amortized", write_csv(sandbox.root / "amortized.csv", amortized))
    sandbox.run("build")
    return sandbox


@pytest.mark.parametrize(
    ("mart", "expected"),
    [
        ("ea_billing_accounts", ("8000001", None, "EA", date(2026, 2, 1), date(2026, 3, 31), "USD", 1000, True)),
        ("mca_billing_accounts", (MCA, None, "MCA", None, None, "EUR", "BillingProfile")),
        ("csp_billing_accounts", (CSP, None, "CSP", None, None, "USD", "4711")),
        ("billing_accounts", (TRIAL, None, None, None, None, "USD", None, None, None, None)),
        ("departments", ("8000001/departments/research", "Research", "8000001", D("500.5"))),
        ("accounts", (ACCOUNT, "Ops", "8000001", "8000001/departments/research", "Ops@example.com")),
        ("accounts", ("8000001/accounts/lab@example.com", "Ops", "8000001", None, "lab@example.com")),
        ("billing_profiles", ("profile-1", "Europe", MCA, "None")),
        ("invoice_sections", ("section-1", "Sales", "profile-1", MCA)),
        ("customer_tenants", ("t-1", "Acme", CSP, "acme.example")),
        ("subscriptions", (SUBSCRIPTION, "Shop", "Active", "MS-AZR-0017P", ACCOUNT, "EA_Account", "8000001", None)),
        ("subscriptions", (MOVED, None, None, None, "section-1", "MCA_InvoiceSection", MCA, None)),
        ("subscriptions", (CSP_SUB, None, None, None, "t-1", "CSP_CustomerTenant", CSP, None)),
        ("resource_groups", (GROUP, "Web", SUBSCRIPTION, "northeurope")),
        ("meters", ("meter-1", "B1s", "Virtual Machines", "BS", "1 Hour", "Compute")),
        ("billing_periods", (f"{CSP}/2026-03-01/2026-03-31", date(2026, 3, 1), date(2026, 3, 31), CSP, "2026-03")),
    ],
)
def test_an_entity_has_one_row_with_what_was_last_known_of_it(azure, mart, expected):
    assert azure.rows(f"select * from azure_{mart} where id = ?", expected[0]) == [expected]


def test_a_resource_is_one_in_any_letter_case(azure):
    kind = "microsoft.compute/virtualmachines"
    assert azure.rows("select * from azure_resources where lower(id) = ?", resource("vm1")) == [
        (resource("vm1"), "vm1", GROUP, SUBSCRIPTION, kind, "westeurope", "Succeeded", date(2026, 3, 15))
    ]


def test_tags_are_those_of_the_last_day(azure):
    sql = "select key, value from azure_tags where resource_id = ?"
    assert azure.rows(sql, resource("tagged")) == [("team", "web")]


def test_only_a_customer_agreement_has_profiles_and_sections(azure):
    for mart in ("azure_billing_profiles", "azure_invoice_sections"):
        assert azure.rows(f"select billing_account_id from {mart}") == [(MCA,)]


def test_a_benefit_is_the_discount_on_a_cost_record(azure):
    sql = """
        select type, amount, term, amortized_cost
        from azure_benefits join azure_cost_records on cost_record_id = azure_cost_records.id
        where commitment_id = 'cheap' or resource_id = ? order by type
    """
    assert azure.rows(sql, resource("windows")) == [
        ("HybridBenefit", None, None, 1),
        ("ReservedInstance", -3, "P3Y", 2),
    ]


def test_each_broken_rule_is_reported_once_per_subject_and_nothing_else_is(azure):
    found = azure.rows("select rule, subject from fct_rule_violations where provider = 'azure' and detail is not null")
    assert sorted(found) == [
        ("auto_shutdown_ignored", resource("night")),
        ("auto_shutdown_ignored", resource("weekend")),
        ("benefit_is_no_discount", "costly"),
        ("benefit_without_term", "endless"),
        ("billing_account_dates", "8000005"),
        ("billing_account_id_format", "not-an-id"),
        ("billing_account_without_children", "8000005"),
        ("billing_period_dates", "8000001/2026-03-15/2026-03-15"),
        ("billing_periods_overlap", "8000001/2026-03-15/2026-03-15"),
        ("child_of_wrong_account_type", "8000004"),
        ("commitment_not_consumed", "8000001"),
        ("cost_after_deletion", resource("deleted")),
        ("cost_is_not_quantity_times_price", "dear"),
        ("date_outside_billing_period", "8000001/2026-02-01/2026-02-28"),
        ("hybrid_benefit_not_eligible", resource("site", "microsoft.web/sites")),
        ("meter_with_two_units", "fickle"),
        ("reservation_without_subscription", "homeless"),
        ("resource_group_name_length", GROUP.replace("web", "g" * 91)),
        ("resource_name", resource("my-store", "microsoft.storage/storageaccounts")),
        ("spending_limit_exceeded", TRIAL),
        ("subscription_id_format", "sub-one"),
        ("subscription_owner", ORPHAN),
        ("subscription_owner", ORPHAN.replace("a", "d")),
        ("subscription_without_payment_method", MCA_SUB),
        ("tag_count", resource("crowded")),
        ("tag_key_length", "k" * 513),
        ("tag_key_with_space", "cost center"),
        ("tag_value_length", "long"),
        ("unknown_location", "atlantis"),
        ("unregistered_resource_provider", f"/subscriptions/{SUBSCRIPTION}/providers/microsoft.web"),
    ]


def test_no_record_is_dropped_for_a_broken_rule(azure):
    assert azure.rows("select count(*) from azure_cost_records") == [(len(SOUND + BROKEN + AMORTIZED),)]


def test_two_spellings_of_one_id_in_a_seed_are_refused(unbuilt):
    unbuilt.seeds(azure_subscription_details=f"subscription_id\n{SUBSCRIPTION}\n{SUBSCRIPTION.upper()}\n")
    assert "azure_subscription_details.csv, lines 2 and 3" in unbuilt.run("build", exit_code=1).stderr


def test_cost_records_add_up_to_the_bill_also_where_it_came_as_focus(clouds):
    assert clouds.rows("select sum(cost) from azure_cost_records where month = '2026-03'") == [(NET["azure"],)]


@pytest.mark.parametrize(
    ("child", "column", "parent"),
    [
        ("cost_records", "billing_period_id", "billing_periods"),
        ("cost_records", "subscription_id", "subscriptions"),
        ("cost_records", "resource_id", "resources"),
        ("cost_records", "meter_id", "meters"),
        ("benefits", "cost_record_id", "cost_records"),
        ("resources", "resource_group_id", "resource_groups"),
        ("resource_groups", "subscription_id", "subscriptions"),
        ("subscriptions", "billing_account_id", "billing_accounts"),
        ("accounts", "department_id", "departments"),
    ],
)
def test_every_reference_finds_exactly_one_row(clouds, child, column, parent):
    sql = f"""
        select count(parent.id) from (select distinct {column} as id from azure_{child}) as child
        left join azure_{parent} as parent on child.id = parent.id where child.id is not null group by child.id
    """
    counts = set(clouds.rows(sql))
    assert counts == {(1,)} or (not counts and not SAMPLES_FOLDER.exists())


@pytest.mark.skipif(not SAMPLES_FOLDER.exists(), reason="the sample exports are not here")
def test_real_exports_are_flagged_only_for_what_is_wrong_with_them(clouds):
    assert clouds.rows("select rule, subject from fct_rule_violations where provider = 'azure' order by all") == [
        ("tag_key_with_space", " org"),
        ("tag_key_with_space", "Cost department"),
    ]
