"""Its raw files lack the columns that came later."""

import pytest

from support.bills import LAST_HOUR, holds, totals
from support.exports import aws_row, focus_row, stored_total, write_csv
from support.release import Release
from support.sandbox import Sandbox

pytestmark = pytest.mark.slow


def test_they_keep_their_amounts_beside_new_ones_and_gain_their_labels_when_loaded_again(tmp_path):
    def report(account, **columns):
        row = aws_row("50", LAST_HOUR, "user", bill__PayerAccountId=account, **columns)
        return write_csv(tmp_path / f"{account}.csv", [row])

    def increment(cost, hour):
        row = focus_row(cost, f"2026-03-31T{hour}:00", ProviderName="Oracle", oci_ReferenceNumber=hour)
        return write_csv(tmp_path / "oracle" / f"at{hour}h.csv", [row])

    release, sandbox = Release(tmp_path / "release"), Sandbox(tmp_path / "workspace")
    tags = {"resourceTags/team": "web"}
    reports = [report("old", tags=tags), report("again", tags=tags), report("net", lineItem__NetUnblendedCost="40")]
    release.init(sandbox.root)
    release.run(sandbox.root, "load", "aws", *reports)
    release.run(sandbox.root, "load", "focus", increment("3", "10"))

    sandbox.run("load", "aws", reports[1])
    sandbox.run("load", "focus", increment("4", "23").parent)
    owners = "".join(f"aws:{name},,{name}/user\naws:{name},team=web,{name}/web\n" for name in ("old", "again", "net"))
    sandbox.seeds(cost_owners=f"source,label,tenant\n{owners}")
    sandbox.run("build")

    assert stored_total(sandbox, "focus") == 7
    assert [(totals(sandbox, name), holds(sandbox, name)) for name in ("old", "again", "net")] == [
        ({"user": 50}, set()),
        ({"web": 50}, set()),
        ({"user": 50}, {("doubtful_export", "user")}),
    ]
