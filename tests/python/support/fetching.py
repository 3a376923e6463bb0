"""For tests of `load prometheus`: what it stored, and a server that answers as no sound Prometheus would."""

import json
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import duckdb

from meterhouse._internal.price_book.promql import text_id
from meterhouse._internal.store.raw import RawStore
from meterhouse._internal.store.tables.prometheus import FETCHES, SAMPLES, SERIES


def stored(sandbox, sql):
    """Runs SQL over the raw tables `series`, `samples` and `fetches`."""
    raw = RawStore.read(sandbox.workspace)
    tables = f"series as ({raw.select(SERIES)}), samples as ({raw.select(SAMPLES)}), fetches as ({raw.select(FETCHES)})"
    with duckdb.cursor() as db:
        return db.execute(f"with {tables} {sql}").fetchall()


def usage(sandbox, query="m", promql=None):
    """(product, hour, quantity) of each stored sample: of one text of the query, or of all."""
    sql = "select labels['product'], hour_start, quantity from samples join series using (month, text_id, series_id)"
    text = f"text_id = {text_id(query, promql)}" if promql else "true"
    return stored(sandbox, f"{sql} where query = '{query}' and {text} order by all")


def fetched_hours(sandbox, query="m"):
    return [hour for (hour,) in stored(sandbox, f"select hour_start from fetches where query = '{query}' order by 1")]


def raw_files(sandbox, table=None):
    raw = RawStore.read(sandbox.workspace)
    return set(raw.files(table) if table else raw.all_files)


def configure(sandbox, url, *lines):
    sandbox.write("meterhouse.toml", "\n".join(["[prometheus]", f'url = "{url}"', *lines]))


@dataclass
class Request:
    method: str
    path: str
    params: dict
    headers: object

    @property
    def times(self):
        return range(int(self.params["start"]), int(self.params["end"]) + 1, int(self.params["step"]))


def matrix(times, value="1", **envelope):
    result = [{"metric": {"product": "m:z:acme", "category": "c"}, "values": [[time, value] for time in times]}]
    return {"status": "success", "data": {"resultType": "matrix", "result": result if times else []}, **envelope}


@contextmanager
def scripted_server(answer):
    """Gives its URL and its requests. `answer(request)` gives a body, or (status, body, headers)."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlsplit(self.path)
            form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            params = dict(parse_qsl(url.query or form, keep_blank_values=True))
            requests.append(Request(self.command, url.path, params, self.headers))
            given = answer(requests[-1])
            status, body, headers = given if isinstance(given, tuple) else (200, given, {})
            body = body if isinstance(body, bytes) else json.dumps(body).encode()
            self.send_response(status)
            for name, value in {"Content-Length": len(body), **headers}.items():
                self.send_header(name, value)
            with suppress(ConnectionError):
                self.end_headers()
                self.wfile.write(body)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requests
        finally:
            server.shutdown()
