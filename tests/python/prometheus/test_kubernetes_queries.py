"""The queries of `init --kubernetes`, under `promtool test rules` and from a real server to an invoice."""

import json
import re
import subprocess
from datetime import datetime, timedelta

import pytest

from support.prometheus import running_prometheus
from support.real_parts import require_program
from support.sandbox import Sandbox

GIB = 2**30
# Minutes 0 to 120 have samples. The hour under test is that of the minutes 61 to 120.
ALWAYS = range(121)
WEB = "default:acme:web"


def points(value, minutes, stale=True):
    """kube-state-metrics' series end with a staleness marker; cAdvisor's, which have their own times, do not."""
    values = {minute: value(minute) if callable(value) else value for minute in minutes}
    return values | ({minutes[-1] + 1: "stale"} if stale else {})


def namespace(tenant, minutes=ALWAYS, stale=True, **labels):
    labels = {"namespace": "web", **labels} | ({"label_tenant": tenant} if tenant else {})
    return [("kube_namespace_labels", labels, points(1, minutes, stale))]


def pod(name="a", minutes=ALWAYS, used=(1, 1), requested=None, phase="Running", exporters=("one",), **labels):
    """`used` and `requested` are GiB and cores. The container starts a minute before its first sample."""
    labels = {"namespace": "web", "pod": name, **labels}
    started = minutes[0] - 1
    series = []
    if used:
        # cAdvisor also reports the pod as a whole, and its pause container.
        for container in ("app", "", "POD"):
            its = labels | {"container": container, "id": f"/{name}/{container}"}
            cpu = points(lambda minute: (minute - started) * 60 * used[1], minutes, stale=False)
            series += [
                ("container_memory_working_set_bytes", its, points(used[0] * GIB, minutes, stale=False)),
                ("container_cpu_usage_seconds_total", its, cpu),
                ("container_start_time_seconds", its, points(started * 60, minutes, stale=False)),
            ]
    for exporter in exporters:
        its = labels | {"instance": exporter}
        for each in ("Running", "Pending", "Succeeded"):
            series.append(("kube_pod_status_phase", its | {"phase": each}, points(int(each == phase), minutes)))
        for resource, amount in {"memory": requested[0] * GIB, "cpu": requested[1]}.items() if requested else ():
            request = its | {"container": "app", "resource": resource}
            series.append(("kube_pod_container_resource_requests", request, points(amount, minutes)))
    return series


def claim(name, size, storageclass, minutes=ALWAYS, is_bound=True, **labels):
    labels = {"namespace": "web", "persistentvolumeclaim": name, **labels}
    return [
        ("kube_persistentvolumeclaim_info", labels | {"storageclass": storageclass}, points(1, minutes)),
        ("kube_persistentvolumeclaim_status_phase", labels | {"phase": "Bound"}, points(int(is_bound), minutes)),
        ("kube_persistentvolumeclaim_resource_requests_storage_bytes", labels, points(size * GIB, minutes)),
    ]


def service(name, kind="LoadBalancer", minutes=ALWAYS, **labels):
    return [
        ("kube_service_spec_type", {"namespace": "web", "service": name, "type": kind, **labels}, points(1, minutes))
    ]


def without(series, prefix, minutes):
    """As if the exporter of the metrics `prefix...` had been down."""
    return [
        (metric, labels, values | dict.fromkeys(minutes, "_") | {minutes[0]: "stale"})
        if metric.startswith(prefix)
        else (metric, labels, values)
        for metric, labels, values in series
    ]


# Each case has its series, and for some queries the whole result: the quantity by key, less the key's first segment.
CASES = {
    "each pod pays the greater of used and requested": (
        namespace("acme") + pod("a", used=(1, 3), requested=(2, 1)) + pod("b", used=(4, 0.5), requested=(1, 2)),
        {
            "memory": {WEB: 2 + 4},
            "memory_used": {WEB: 5},
            "memory_requested": {WEB: 3},
            "cpu": {WEB: 3 + 2},
            "cpu_used": {WEB: 3.5},
            "cpu_requested": {WEB: 3},
        },
    ),
    "a pod that lives five minutes pays five minutes": (
        namespace("acme") + pod(minutes=range(71, 76), used=(12, 6), requested=(6, 3)),
        {"memory": {WEB: 1}, "memory_requested": {WEB: 0.5}, "cpu": {WEB: 0.5}, "cpu_requested": {WEB: 0.25}},
    ),
    "a minute belongs to one hour": (
        namespace("acme") + pod("a", minutes=range(31, 61), used=(60, 0)) + pod("b", range(120, 121), used=(30, 0)),
        {"memory": {WEB: 0.5}},
    ),
    "a label that changes within the hour splits it": (
        namespace("acme", range(76)) + namespace("bolt", range(76, 121)) + pod(used=(4, 8)) + service("a"),
        {
            "memory": {WEB: 1, "default:bolt:web": 3},
            "cpu": {WEB: 2, "default:bolt:web": 6},
            "load_balancer": {WEB: 0.25, "default:bolt:web": 0.75},
        },
    ),
    "an old label that lingers is not billed beside the new one": (
        namespace("acme", range(76), stale=False) + namespace("bolt", range(76, 121)) + pod(used=(4, 8)),
        {"memory": {WEB: 1, "default:bolt:web": 3}},
    ),
    "two kube-state-metrics replicas count once": (
        [
            series
            for name in ("one", "two")
            for series in namespace("acme", instance=name)
            + claim("a", 10, "ssd", instance=name)
            + service("a", instance=name)
        ]
        + pod(requested=(2, 4), exporters=("one", "two")),
        {"memory": {WEB: 2}, "cpu": {WEB: 4}, "storage": {f"{WEB}:ssd": 10}, "load_balancer": {WEB: 1}},
    ),
    "two Prometheus replicas count once": (
        namespace("acme") + pod(used=(2, 3), replica="0") + pod(used=(2, 3), replica="1"),
        {"memory": {WEB: 2}, "cpu": {WEB: 3}},
    ),
    "a namespace without the label is unassigned": (
        namespace(None) + pod(),
        {"memory": {"default:unassigned:web": 1}},
    ),
    "a namespace that kube-state-metrics does not list is unassigned": (
        pod(requested=(2, 0.5)) + claim("a", 10, "ssd") + service("a"),
        {
            "memory": {"default:unassigned:web": 2},
            "memory_used": {"default:unassigned:web": 1},
            "cpu": {"default:unassigned:web": 1},
            "storage": {"default:unassigned:web:ssd": 10},
            "load_balancer": {"default:unassigned:web": 1},
        },
    ),
    "usage keeps its tenant while kube-state-metrics is down": (
        without(namespace("acme") + pod(), "kube_", range(70, 100)),
        {"memory": {WEB: 1}, "cpu": {WEB: 1}},
    ),
    "a gap in scraping does not bill a counter's whole past": (
        without(namespace("acme") + pod(), "container_", range(71, 85)),
        {"cpu": {WEB: 0.75}},
    ),
    "pods that do not run pay nothing for their requests": (
        namespace("acme")
        + pod("a", used=None, requested=(8, 8), phase="Pending")
        + pod("b", used=None, requested=(8, 8), phase="Succeeded"),
        {"memory": {}, "cpu": {}},
    ),
    "bound volumes are billed by storage class": (
        namespace("acme")
        + claim("a", 10, "ssd")
        + claim("b", 20, "ssd", range(91, 121))
        + claim("c", 100, "hdd")
        + claim("d", 5, "<none>")
        + claim("e", 1000, "ssd", is_bound=False),
        {"storage": {f"{WEB}:ssd": 20, f"{WEB}:hdd": 100, f"{WEB}:none": 5}},
    ),
    "only load balancers are billed among services": (
        namespace("acme") + service("a") + service("b", minutes=range(91, 121)) + service("c", "ClusterIP"),
        {"load_balancer": {WEB: 1.5}},
    ),
    "clusters with a namespace of one name stay apart": (
        namespace("acme", cluster="east")
        + namespace("bolt", cluster="west")
        + pod(cluster="east")
        + pod(used=(2, 2), cluster="west"),
        {"memory": {"east:acme:web": 1, "west:bolt:web": 2}, "cpu": {"east:acme:web": 1, "west:bolt:web": 2}},
    ),
}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kubernetes")
    Sandbox(folder).run("init", "workspace", "--kubernetes")
    return Sandbox(folder / "workspace")


def selector(labels):
    return "{" + ", ".join(f'{name}="{value}"' for name, value in labels.items()) + "}"


def expected_sample(query, key, quantity):
    where, tenant, name = key.split(":")[:3]
    product = f"{re.sub('_(used|requested)', '', query)}:{key}"
    return {
        "labels": selector({"product": product, "category": f"{where}:{name}", "tenant": tenant}),
        "value": quantity,
    }


@pytest.mark.parametrize("case", CASES)
def test_promtool_agrees(cluster, tmp_path, case):
    series, expected = CASES[case]
    test = {
        "interval": "1m",
        "input_series": [
            {"series": metric + selector(labels), "values": " ".join(str(values.get(m, "_")) for m in ALWAYS)}
            for metric, labels, values in series
        ],
        "promql_expr_test": [
            {
                "expr": (cluster.root / f"seeds/kubernetes/{query}.promql").read_text(),
                "eval_time": "2h",
                "exp_samples": [expected_sample(query, key, quantity) for key, quantity in result.items()],
            }
            for query, result in expected.items()
        ],
    }
    (tmp_path / "test.yml").write_text(json.dumps({"tests": [test]}))
    command = [require_program("promtool"), "test", "rules", tmp_path / "test.yml"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, re.findall(r"(?:exp|got|err):.*", done.stdout + done.stderr) or done.stderr


def test_no_range_ends_on_a_whole_minute_where_prometheus_2_and_3_differ(cluster):
    text = "".join(path.read_text() for path in cluster.root.glob("seeds/kubernetes/*.promql"))
    assert set(re.findall(r"\[(\w+)", text)) == {"59m59s", "59s"}


def test_a_price_book_that_is_there_is_not_replaced(tmp_path):
    folder = Sandbox(tmp_path)
    queries = folder.write("mine/seeds/queries.csv", "name,promql\nm,up\n")
    assert "is there already" in folder.run("init", "mine", "--kubernetes", exit_code=2).stderr
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [queries]


def test_a_cluster_ends_as_invoice_lines(cluster, sandbox, tmp_path):
    Sandbox(cluster.root / "seeds").copy_to(sandbox.root / "seeds")
    sandbox.seeds(products="source,amount\nmemory,1\ncpu,10\nstorage,0.1\nstorage:*:*:*:ssd,0.5\nload_balancer,3\n")
    series = namespace("acme") + pod(used=(1, 2), requested=(4, 1)) + claim("a", 10, "ssd") + service("a")
    series += pod("dns", used=(0.5, 0.5), namespace="kube-system")
    start = datetime(2026, 3, 1)
    history = [
        (metric, labels, {start + timedelta(minutes=minute): values[minute] for minute in ALWAYS})
        for metric, labels, values in sorted(series, key=lambda each: each[0])
    ]
    with running_prometheus(tmp_path, history) as url:
        sandbox.run("load", "prometheus", "--url", url, "--from", "2026-03-01", "--to", "2026-03-01T02:00")
    sandbox.run("build")
    assert sandbox.rows("select tenant, query, billed_micros from fct_invoice_lines order by all") == [
        ("acme", "cpu", 40_000_000),
        ("acme", "load_balancer", 6_000_000),
        ("acme", "memory", 8_000_000),
        ("acme", "storage", 10_000_000),
        ("unassigned", "cpu", 10_000_000),
        ("unassigned", "memory", 1_000_000),
    ]
