"""A proxy on loopback that makes the real S3 server answer as other stores do."""

import threading
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit


@dataclass
class Proxy:
    endpoint: str = ""
    requests: list = field(default_factory=list)

    def answer(self, request):
        """A status and a body in place of the server's, or None."""

    def rewrite(self, request, body):
        return body


def error(status, code, message="", more=""):
    return status, f"<Error><Code>{code}</Code><Message>{message}</Message>{more}</Error>".encode()


@contextmanager
def proxy_to(endpoint):
    proxy = Proxy()

    class Handler(BaseHTTPRequestHandler):
        def respond(self):
            self.query = parse_qs(urlsplit(self.path).query, keep_blank_values=True)
            sent = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            proxy.requests.append(self)
            if answer := proxy.answer(self):
                (status, body), headers = answer, {}
            else:
                with closing(HTTPConnection(urlsplit(endpoint).netloc)) as server:
                    server.request(self.command, self.path, sent, dict(self.headers))
                    real = server.getresponse()
                    status, headers, body = real.status, dict(real.headers), proxy.rewrite(self, real.read())
            headers.pop("Transfer-Encoding", None)
            if self.command != "HEAD":
                headers["Content-Length"] = str(len(body))
            self.send_response_only(status)
            for name, value in (headers | {"Connection": "close"}).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(b"" if self.command == "HEAD" else body)

        do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = respond

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        proxy.endpoint = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield proxy
        finally:
            server.shutdown()
