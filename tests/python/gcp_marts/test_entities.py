import copy
from datetime import date, datetime
from decimal import Decimal

import pytest

from support.gcp import ACCOUNT, billing_row, credit, labels, project, tag, write_json

OTHER_ACCOUNT = "AAAAAA-BBBBBB-CCCCCC"
REQUIRED = {"environment": "prod", "cost-center": "42", "business-unit": "retail"}
VM = "//compute.googleapis.com/projects/4001/instances/1"
CORRECTION = {"id": "fix-1", "description": "Wrong usage", "type": "USAGE_CORRECTION", "mode": "COMPLETE_NEGATION"}


def web(start, name="Web", folders=("2000", "2100"), team="a", cost="1", **changes):
    described = project("web-shop", name=name, folders=folders, labels_={"team": team, "tier": "gold"})
    return billing_row(cost, start, **({"project": described, "labels": labels(REQUIRED)} | changes))


def old(name, number, **changes):
    """From before the export had ancestors and global names."""
    described = {"id": name, "number": number, "ancestry_numbers": "/1000/2000/2200/"}
    return billing_row(project=described, resource={"name": "db"}, labels=labels(REQUIRED), **changes)


ROWS = [
    web("2026-02-10T10:00", cost="5"),
    web("2026-03-01T10:00", tags=[tag("a", "x"), tag("a", "x", inherited=True), tag("b", "y")]),
    web("2026-03-02T10:00", name="Shop"),
    web("2026-03-02T11:00"),
    web("2026-03-02T12:00"),
    web("2026-03-02T13:00", name="Shop"),
    # The hour of a move has rows from both places.
    web("2026-03-03T10:00", name="Shop"),
    web("2026-03-03T10:00", name="Shop", folders=["2000"], export_time="2026-03-03T20:00"),
    web("2026-03-04T10:00", name="Shop", folders=["2000"], team="b"),
    web(
        "2026-04-01T06:00",
        name="Shop",
        folders=["2000"],
        team="b",
        invoice__month="202603",
        billing_account_id=OTHER_ACCOUNT,
        labels=labels(
            REQUIRED | {"größe": "日本", "k8s-label/app.kubernetes.io/name": "A.b", "k8s-namespace": "kube:x"}
        ),
        system_labels=labels({"compute.googleapis.com/cores": "2"}),
        credits=[
            credit("-0.1", "SUSTAINED_USAGE_DISCOUNT"),
            credit("-0.1", "COMMITTED_USAGE_DISCOUNT", "Committed use discount: N1, 3 years"),
            credit("-0.1", "COMMITTED_USAGE_DISCOUNT", "Committed use discount: N1"),
            credit("-0.1", "COMMITTED_USAGE_DISCOUNT_DOLLAR_BASE"),
            credit("-0.1", "PROMOTION"),
            credit("-0.1", "RESELLER_MARGIN"),
        ],
    ),
    web(
        "2026-02-10T10:00",
        cost="-5",
        invoice__month="202603",
        usage__amount=Decimal(-3600),
        adjustment_info=CORRECTION,
        credits=[credit("1")],
    ),
    billing_row("-2", "2026-03-01T03:00", cost_type="adjustment", project=None, resource=None),
    billing_row("3", "2026-04-20T10:00", cost_type="tax", project={"id": "web-shop"}, resource=None),
    billing_row("-0.004", cost_type="rounding error", project=None, resource=None),
    old("archive-1", "4002"),
    old("archive-2", "4003"),
]
SEEDS = {
    "gcp_organization_details": "organization_id,state,creation_time\norganizations/1000,active,2020-01-02",
    "gcp_folder_details": "folder_id,display_name,state\nfolders/2200,Archive,DELETED",
    "gcp_billing_account_details": f"billing_account_id,display_name,state\n{ACCOUNT},Main,SUSPENDED",
    "gcp_project_details": "project_id,state\narchive-1,DELETE_REQUESTED\nunused-1,ACTIVE",
    "gcp_service_details": "service_id,category\n6F81-5844-456A,Machines",
    "gcp_project_service_details": "project_id,service_id,enabled\narchive-1,6F81-5844-456A,false",
    "gcp_resource_details": f"resource_id,creation_time\n{VM},2026-01-05T09:30",
    "gcp_invoice_details": (
        f"billing_account_id,month,invoice_number,due_date,state,total\n{ACCOUNT},2026-03,0071,2026-04-30,paid,4.00"
    ),
}


def build(sandbox, *deliveries):
    sandbox.seeds(**SEEDS)
    for number, rows in enumerate(deliveries):
        sandbox.run("load", "gcp", write_json(sandbox.root / f"export-{number}.json", rows))
        sandbox.run("build")
    return sandbox


@pytest.fixture(scope="module")
def built(new_sandbox):
    return build(new_sandbox(), ROWS)


def test_each_rename_move_and_relabelling_is_a_version(built):
    rows = built.rows("""
        select display_name, parent_id, labels['team'], billing_account_id, valid_from, valid_to, is_current
        from gcp_project_history where project_id = 'web-shop' order by valid_from
    """)
    assert [(*row[:4], f"{row[4]:%m-%d %H}") for row in rows] == [
        ("Web", "folders/2100", "a", ACCOUNT, "02-10 10"),
        ("Shop", "folders/2100", "a", ACCOUNT, "03-02 10"),
        ("Web", "folders/2100", "a", ACCOUNT, "03-02 11"),
        ("Shop", "folders/2100", "a", ACCOUNT, "03-02 13"),
        ("Shop", "folders/2000", "a", ACCOUNT, "03-03 10"),
        ("Shop", "folders/2000", "b", ACCOUNT, "03-04 10"),
        ("Shop", "folders/2000", "b", OTHER_ACCOUNT, "04-01 06"),
    ]
    assert [row[5:] for row in rows] == [*((row[4], False) for row in rows[1:]), (None, True)]


def test_a_project_has_one_row_which_a_bare_tax_row_does_not_change(built):
    assert built.rows("select project_id, display_name, parent_id, labels, state from gcp_projects order by 1") == [
        ("archive-1", None, "folders/2200", {}, "DELETE_REQUESTED"),
        ("archive-2", None, "folders/2200", {}, None),
        ("unused-1", None, None, None, "ACTIVE"),
        ("web-shop", "Shop", "folders/2000", {"team": "b", "tier": "gold"}, None),
    ]


def test_folders_nest_by_ancestors_or_by_ancestry_numbers(built):
    root = "organizations/1000"
    assert built.rows("select folder_id, display_name, parent_id, depth, path, state from gcp_folders order by 1") == [
        ("folders/2000", "folder 2000", root, 1, f"{root}/folders/2000", None),
        ("folders/2100", "folder 2100", "folders/2000", 2, f"{root}/folders/2000/folders/2100", None),
        ("folders/2200", "Archive", "folders/2000", 2, f"{root}/folders/2000/folders/2200", "DELETED"),
    ]


def test_what_no_export_carries_comes_from_seeds_and_is_otherwise_null(built):
    assert built.rows("select display_name, state, creation_time, billing_account_count from gcp_organizations") == [
        ("organization 1000", "ACTIVE", datetime(2020, 1, 2), 2)
    ]
    assert built.rows("select display_name, open, state, organization_id from gcp_billing_accounts order by 1") == [
        ("Main", False, "SUSPENDED", "organizations/1000"),
        (None, None, None, "organizations/1000"),
    ]
    assert built.rows("select category from gcp_services") == [("Machines",)]
    assert built.rows("select project_id, enabled from gcp_project_services order by 1") == [
        ("archive-1", False),
        ("archive-2", True),
        ("web-shop", True),
    ]
    assert built.rows(
        "select invoice_id, total_micros, invoice_number, due_date, state from gcp_invoices order by 1"
    ) == [
        ("0123AB456789CDEF01USD-20260201", 5_000_000, None, None, None),
        ("0123AB456789CDEF01USD-20260301", 3_996_000, "0071", date(2026, 4, 30), "PAID"),
        ("0123AB456789CDEF01USD-20260401", 3_000_000, None, None, None),
        ("AAAAAABBBBBBCCCCCCUSD-20260301", 400_000, None, None, None),
    ]


def test_resources_with_one_name_stay_apart_and_show_their_latest_labels(built):
    assert built.rows("select resource_id, labels['größe'], creation_time from gcp_resources order by 1") == [
        (VM, "日本", datetime(2026, 1, 5, 9, 30)),
        ("archive-1/6F81-5844-456A/db", None, None),
        ("archive-2/6F81-5844-456A/db", None, None),
    ]


def test_credit_types_are_mapped(built):
    assert sorted(built.rows("select type from gcp_credits where amount_micros < 0")) == [
        ("COMMITTED_USE_DISCOUNT",),
        ("COMMITTED_USE_DISCOUNT_3YR",),
        ("PROMOTIONAL",),
        ("RESELLER_MARGIN",),
        ("SPEND_BASED_COMMITMENT",),
        ("SUSTAINED_USE_DISCOUNT",),
    ]


def test_adjustments_go_by_the_pacific_month_that_they_correct(built):
    assert built.rows("select corrected_month, month, adjustment_type, net_micros from gcp_adjustments order by 4") == [
        ("2026-02", "2026-03", "USAGE_CORRECTION", -4_000_000),
        ("2026-02", "2026-03", None, -2_000_000),
    ]


def test_a_tag_that_is_both_bound_and_inherited_counts_once(built):
    assert built.rows("select is_inherited, net_micros from gcp_tag_costs where tag_key = 'a'") == [(False, 1_000_000)]


def test_an_ordinary_export_breaks_no_rule(built):
    assert built.rows("select * from fct_rule_violations") == []


def test_the_order_of_deliveries_and_of_list_elements_changes_nothing(built, sandbox):
    rows = copy.deepcopy(ROWS)
    for row in rows[::2]:
        for record in (row, row["project"] or {}):
            for value in record.values():
                if isinstance(value, list):
                    value.reverse()
    build(sandbox, rows[:3:-1], rows[:6])
    for (mart,) in built.rows("show tables"):
        if mart.startswith("gcp_") and mart != "gcp_dci":
            sql = f"select * from {mart}"
            assert sorted(map(repr, sandbox.rows(sql))) == sorted(map(repr, built.rows(sql))), mart
