"""A real Prometheus on loopback, with history that promtool wrote."""

import subprocess
import time
from contextlib import contextmanager
from datetime import UTC, timedelta

from support.real_parts import free_port, require_program


def at_hour_ends(values):
    """Usage by hour, as the points at which a query for those hours looks."""
    return {hour + timedelta(hours=1): value for hour, value in values.items()}


def write_history(folder, history):
    """`history` gives (metric, labels, {naive UTC time: value}), with the series of one metric together."""
    folder.mkdir(parents=True, exist_ok=True)
    source = folder / "history.txt"
    with source.open("w", encoding="utf-8") as file:
        for metric, labels, points in history:
            name = metric + "{" + ",".join(f'{label}="{_escape(text)}"' for label, text in labels.items()) + "}"
            file.writelines(
                f"{name} {value} {moment.replace(tzinfo=UTC).timestamp():.0f}\n"
                for moment, value in sorted(points.items())
            )
        file.write("# EOF\n")
    command = ["tsdb", "create-blocks-from", "openmetrics", "--max-block-duration=2000h", source, folder / "data"]
    done = subprocess.run([require_program("promtool"), *command], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    source.unlink()


def _escape(text):
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")


@contextmanager
def running_prometheus(folder, history=None, *, flags=(), scrapes_itself=False):
    """Gives the server's http:// URL. Without `history`, it serves what `folder` already has."""
    program = require_program("prometheus")
    folder.mkdir(parents=True, exist_ok=True)
    if history:
        write_history(folder, history)
    address = f"127.0.0.1:{free_port()}"
    job = f"{{job_name: prometheus, scrape_interval: 1s, static_configs: [{{targets: ['{address}']}}]}}"
    (folder / "prometheus.yml").write_text(f"scrape_configs: [{job if scrapes_itself else ''}]\n")
    command = [
        program,
        f"--config.file={folder / 'prometheus.yml'}",
        f"--storage.tsdb.path={folder / 'data'}",
        "--storage.tsdb.retention.time=30y",
        f"--web.listen-address={address}",
        *flags,
    ]
    log = folder / "prometheus.log"
    with log.open("w") as output, subprocess.Popen(command, stdout=output, stderr=output) as process:
        try:
            # The log, unlike /-/ready, can be read whatever the server's TLS and passwords are.
            wait_until(lambda: "Server is ready" in log.read_text() or process.poll() is not None)
            assert process.poll() is None, log.read_text()
            yield f"http://{address}"
        finally:
            process.kill()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "Prometheus took too long"
        time.sleep(0.05)
