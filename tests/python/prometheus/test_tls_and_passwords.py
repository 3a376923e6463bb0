"""A real Prometheus that asks for a client certificate and a password."""

import json
import subprocess

import pytest

from support.fetching import configure, fetched_hours
from support.prometheus import running_prometheus
from support.real_parts import require_program
from support.sandbox import MARCH

LOAD = ("load", "prometheus", "--from", "2026-03-01", "--to", "2026-03-01T01:00")
PASSWORD = "hunter2/#"
ITS_BCRYPT = "$2b$04$pX3/b10r4OvAz/x9Y.q5I.fittjSanO6mf7UYzFnLUxZyb5USBzX2"


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """Two self-signed certificates, each its own authority."""
    folder = tmp_path_factory.mktemp("keys")
    for name in ("server", "client"):
        arguments = (
            f"req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN={name} "
            f"-addext subjectAltName=IP:127.0.0.1 -keyout {name}.key -out {name}.pem"
        )
        subprocess.run([require_program("openssl"), *arguments.split()], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def url(keys):
    tls = {"cert_file": "server.pem", "key_file": "server.key", "client_ca_file": "client.pem"}
    web = {
        "tls_server_config": tls | {"client_auth_type": "RequireAndVerifyClientCert"},
        "basic_auth_users": {"billing": ITS_BCRYPT},
    }
    (keys / "web.yml").write_text(json.dumps(web))
    with running_prometheus(keys / "prometheus", flags=[f"--web.config.file={keys / 'web.yml'}"]) as address:
        yield address.replace("http:", "https:")


@pytest.fixture
def load(unbuilt, keys, url, monkeypatch):
    """Loads with all that the server asks for, but for the settings given; None leaves one out."""
    unbuilt.seeds(queries="name,promql\nm,vector(1)\n")
    monkeypatch.setenv("METERHOUSE_PROMETHEUS_PASSWORD", PASSWORD)

    def load(*arguments, exit_code=0, **changes):
        files = {"ca_file": keys / "server.pem", "cert_file": keys / "client.pem", "key_file": keys / "client.key"}
        settings = {"user": "billing", **files, **changes}
        configure(unbuilt, url, "retries = 0", *(f"{name} = '{value}'" for name, value in settings.items() if value))
        return unbuilt.run(*LOAD, *arguments, exit_code=exit_code).output

    return load


def test_with_certificates_and_password_the_hour_loads(unbuilt, load):
    load()
    assert fetched_hours(unbuilt) == MARCH[:1]


def test_a_password_can_come_from_a_file_or_the_url(unbuilt, load, url, monkeypatch):
    monkeypatch.delenv("METERHOUSE_PROMETHEUS_PASSWORD")
    unbuilt.write("password", PASSWORD + "\n")
    assert "1 hour fetched" in load(password_file="password")
    assert "1 hour fetched" in load("--url", url.replace("://", "://billing:hunter2%2F%23@"), user=None)


def test_a_wrong_password_says_which_variable_to_check(load, monkeypatch):
    monkeypatch.setenv("METERHOUSE_PROMETHEUS_PASSWORD", "hunter3")
    message = load(exit_code=1)
    assert "401" in message and "METERHOUSE_PROMETHEUS_PASSWORD" in message and "hunter3" not in message


def test_a_server_whose_certificate_is_not_trusted_is_refused(load):
    message = load(ca_file=None, exit_code=1)
    assert "certificate verify failed" in message and "prometheus.ca_file" in message


def test_without_a_usable_client_certificate_the_message_names_its_settings(load, keys):
    assert "cert_file" in load(cert_file=None, key_file=None, exit_code=1)
    assert "key_file" in load(key_file=keys / "server.key", exit_code=1)
