"""A loopback server for JSON over POST, and a proxy that can lose replies."""

import json
import threading
from contextlib import closing, contextmanager
from http.client import HTTPConnection, HTTPSConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


def post(url, body, headers):
    """The status and the content. A test makes hundreds of these, and `requests` would take most of its time."""
    scheme, _, address, path = url.split("/", 3)
    with closing({"http:": HTTPConnection, "https:": HTTPSConnection}[scheme](address, timeout=120)) as connection:
        connection.request("POST", f"/{path}", body, {"Content-Type": "application/json", **headers})
        reply = connection.getresponse()
        return reply.status, reply.read()


@contextmanager
def serving(answer):
    """`answer(path, headers, body)` gives (status, bytes[, headers]), or None to hang up. Yields the URL."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            reply = answer(self.path, self.headers, self.rfile.read(int(self.headers["Content-Length"])))
            if reply is not None:
                status, content, *more = reply
                self.send_response(status)
                for name, value in {"Content-Length": len(content), **dict(*more)}.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(content)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


class Proxy:
    """`methods` lists the ERP methods called. `before(method)` runs ahead of each request, and may answer it.

    The request with the index `drop` reaches the ERP and gets no reply. With `stays_down`, none after it arrives.
    """

    def __init__(self, upstream):
        self.upstream = upstream
        self.reset()

    def reset(self, drop=None, stays_down=False, before=lambda method: None):
        self.methods, self.drop, self.stays_down, self.before = [], drop, stays_down, before

    @property
    def writes(self):
        return [method for method in self.methods if method in ("create", "load", "write", "delete", "unlink")]

    def __call__(self, path, headers, body):
        index, method = len(self.methods), _method(path, json.loads(body))
        if self.stays_down and index > self.drop:
            return None
        self.methods.append(method)
        if answer := self.before(method):
            return 200, json.dumps(answer).encode()
        passed = {name: headers[name] for name in ("Authorization", "X-Odoo-Database") if name in headers}
        reply = post(self.upstream + path, body, passed | {"Content-Type": headers["Content-Type"]})
        return None if index == self.drop else reply


def _method(path, request):
    if path.startswith("/json/2/"):
        return path.rpartition("/")[2]
    if path == "/jsonrpc":
        params = request["params"]
        return params["args"][4] if params["service"] == "object" else params["method"]
    return request["method"].rpartition(".")[2]
