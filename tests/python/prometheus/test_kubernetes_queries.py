"""The queries of `init --kubernetes`, from untidy clusters in a real server to invoices that are right or held."""

import re

import pytest

from meterhouse._internal.scaffold.kubernetes import Choices, kubernetes_files
from support.cluster import GIB, HOUR
from support.cluster_cases import ARN, CASES, cluster, own_cluster, pod
from support.fetching import stored, usage
from support.metered_clusters import PRICES, history, holds, load, quantities, use_kubernetes
from support.prometheus import prometheus_with, victoria_metrics_with

pytestmark = pytest.mark.slow

HOURS = 4
CLUSTERS = {(name, has_markers): own_cluster(name, has_markers) for name in CASES for has_markers in (False, True)}
each_case = pytest.mark.parametrize(("name", "has_markers"), CLUSTERS)


def own(tenant, cluster):
    return tenant if tenant == "unassigned" else f"{tenant}@{cluster.seed}"


@pytest.fixture(scope="module")
def series():
    return history(CLUSTERS.values(), HOURS)


@pytest.fixture(scope="module")
def billed(new_sandbox, tmp_path_factory, series):
    sandbox = new_sandbox()
    use_kubernetes(sandbox, HOURS)
    with prometheus_with(tmp_path_factory.mktemp("prometheus"), series) as url:
        load(sandbox, url, HOURS)
    escaped = CLUSTERS["a name with colons", False].name.replace(":", "%3A")
    sandbox.seeds(products=f"{PRICES}cpu:{escaped},7\ncpu:*:aws,1000\n")
    sandbox.run("build")
    return sandbox


@pytest.fixture(scope="module")
def measured(billed):
    return quantities(billed)


@pytest.fixture(scope="module")
def held(billed):
    return holds(billed)


@each_case
def test_a_cluster_is_billed_what_it_used_and_reserved(measured, held, name, has_markers):
    case, its = CASES[name], CLUSTERS[name, has_markers]
    keys = [key if isinstance(key, tuple) else (key, "acme") for key in case.expected]
    found = [measured[its.name][query, own(tenant, its)] for query, tenant in keys]
    assert found == pytest.approx(list(case.expected.values()), rel=case.within)

    its_holds = {tenant: issues for tenant, issues in held.items() if tenant.endswith(f"@{its.seed}")}
    assert its_holds == {
        own(tenant, its): set(text.split()) for tenant, text in case.held.items() if tenant != "unassigned"
    }
    assert "unassigned" not in case.held or case.held["unassigned"] in held["unassigned"]


def test_victoria_metrics_gives_the_same_answers(billed, unbuilt, tmp_path, series):
    use_kubernetes(unbuilt, HOURS)
    with victoria_metrics_with(tmp_path / "server", series) as url:
        load(unbuilt, url, HOURS)
    for query in ("cpu", "memory", "gpu", "storage", "load_balancer", "cluster_coverage"):
        ours, theirs = (_answers(sandbox, query) for sandbox in (billed, unbuilt))
        assert theirs == pytest.approx(ours, rel=0.002, abs=0.001), query


def _answers(sandbox, query):
    sql = "select labels, hour_start, quantity from samples join series using (month, series_id)"
    rows = stored(sandbox, f"{sql} where query = '{query}' and quantity > 0")
    return {(*sorted(labels.items()), hour): float(quantity) for labels, hour, quantity in rows}


def test_a_cluster_with_colons_in_its_name_gets_its_own_price(billed):
    its = CLUSTERS["a name with colons", False]
    assert its.name.startswith(ARN)
    line = "select unit_price, billed_micros from fct_invoice_lines where tenant = ? and query = 'cpu'"
    assert billed.rows(line, own("acme", its)) == [(7, pytest.approx(56_000_000, rel=0.002))]


def test_a_small_gap_is_a_warning(billed):
    tenant = own("acme", CLUSTERS["a start time that resets after a gap", False])
    ((scope, detail),) = billed.rows("select holds, detail from fct_billing_issues where tenant = ?", tenant)
    assert scope == "nothing"
    assert re.match(
        r"[12] of 240 pod-minutes went unobserved from 2026-03-02T09:00 to 2026-03-02T10:00.*cAdvisor", detail
    )


def test_coverage_says_what_a_cluster_lacks(billed):
    def lack(name):
        sql = "select detail from fct_coverage where input = ?"
        return billed.rows(sql, f"cluster:{CLUSTERS[name, False].name}")[0][0]

    assert not lack("two replicas")
    assert "2 hours from 2026-03-02T09:00 to 2026-03-02T11:00" in lack("silent for two hours")
    assert "no kube_namespace_labels with label_tenant" in lack("no kube_namespace_labels")
    assert "no kube_pod_container_resource_requests" in lack("the requests are dropped")


@pytest.mark.parametrize("server_with", [prometheus_with, victoria_metrics_with])
def test_network_slices_of_gpus_and_a_pods_own_label(unbuilt, tmp_path, server_with):
    its = cluster(
        pod(cores=1, bytes_per_second=GIB / HOUR),
        pod(
            "b",
            2,
            requests={"nvidia_com_mig_1g_5gb": 2, "amd_com_gpu": 1, "nvidia_com_a100": 4},
            tenant="bolt",
            bytes_per_second=GIB / 600,
        ),
        pod("c", bytes_per_second=GIB, host_network=True),
    )
    # With long names, some queries are longer than VictoriaMetrics takes as they are written.
    label = "label_billing_example_com_cost_center"
    use_kubernetes(unbuilt, 1, Choices(*["billing.example.com/costCenter"] * 2, has_network=True))
    series = [
        ({label if k == "label_tenant" else k: v for k, v in labels.items()}, points)
        for labels, points in history([its], 1)
    ]
    with server_with(tmp_path / "server", series) as url:
        load(unbuilt, url, 1)
    found = {key: float(quantity) for query in ("cpu", "gpu", "network") for key, _, quantity in usage(unbuilt, query)}
    assert {key: quantity for key, quantity in found.items() if "kube-system" not in key} == pytest.approx(
        {
            "cpu:default:acme:web": 1,
            "cpu:default:bolt:web": 2,
            "gpu:default:bolt:web:amd_com_gpu": 1,
            "gpu_slice:default:bolt:web:nvidia_com_mig_1g_5gb": 2,
            "gpu_other:default:bolt:web:nvidia_com_a100": 4,
            "network:default:acme:web": 1,
            "network:default:bolt:web": 6,
        },
        rel=0.005,
    )


def test_a_pods_label_ends_with_the_pod(unbuilt, tmp_path):
    its = cluster(pod(cores=4, tenant="bolt", ended=1200), pod(cores=4, created=1800))
    use_kubernetes(unbuilt, 1, Choices(pod_label="tenant"))
    with prometheus_with(tmp_path / "server", history([its], 1)) as url:
        load(unbuilt, url, 1)
    found = quantities(unbuilt)["default"]
    assert (found["cpu", "bolt"], found["cpu", "acme"]) == pytest.approx((4 / 3, 2), rel=0.03)


def test_no_range_starts_on_a_whole_minute_where_prometheus_2_and_3_differ():
    text = "".join(kubernetes_files(Choices(pod_label="tenant")).values())
    ranges = set(re.findall(r"\[(\w+)", text))
    assert ranges and all(re.search("59s(999ms)?$", length) for length in ranges)
