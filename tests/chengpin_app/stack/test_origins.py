"""A real `chengpin up`, and a page that a real browser has from another port."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest
from starlette.responses import Response
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from chengpin_app.stack.origins import OwnPagesOnly
from chengpin_app.stack.server import HOST, Address
from tests.helpers.stack import Stack

WRITE = """([url, name]) => fetch(url, {
    method: "POST", mode: "no-cors", body: new Blob([JSON.stringify({name, value: "x"})])
}).then(answer => answer.status)"""
OPEN_SOCKET = """url => new Promise(answer => {
    const socket = new WebSocket(url, "prefect");
    socket.onopen = () => answer("open");
    socket.onerror = () => answer("refused");
})"""


@pytest.fixture(scope="module")
def up(tmp_path_factory):
    folder = tmp_path_factory.mktemp("up")
    stack = Stack(folder, "--to", folder / "out", "--jobs", "0", "--nightly", "off")
    try:
        yield stack.wait_for("Ready")
    finally:
        stack.stop()


@pytest.fixture(scope="module")
def other_site():
    class Blank(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()

    with ThreadingHTTPServer((HOST, 0), Blank) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://{HOST}:{server.server_port}"
        server.shutdown()


def test_only_prefects_own_page_may_write_or_listen(up, other_site, browser):
    variables, events = f"{up.ui}/api/variables/", f"ws://{HOST}:{up.port}/api/events/out"
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(other_site)
        for url in (variables, f"{up.web}/desk/"):
            with page.expect_response(url) as answer:
                page.evaluate(WRITE, [url, "foreign"])
            assert answer.value.status == 403
        assert page.evaluate(OPEN_SOCKET, events) == "refused"

        page.goto(f"{up.ui}/api/health")
        assert page.evaluate(WRITE, [variables, "own"]) == 201
        assert page.evaluate(OPEN_SOCKET, events) == "open"
    up.post("/variables/", name="program", value="x")
    assert {variable["name"] for variable in up.post("/variables/filter")} == {"own", "program"}


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:9", 200), ("[::1]", 200), ("rebound.invalid", 400), ("127.0.0.1.rebound.invalid", 400), ("[", 400)],
)
def test_both_servers_answer_only_to_this_machines_names(up, host, status):
    for url in (f"{up.ui}/api/version", f"{up.ui}/v2/", up.web):
        assert httpx.get(url, headers={"Host": host}, trust_env=False).status_code == status


def test_a_programs_websocket_opens_unless_it_names_another_origin(up):
    url = f"ws://{HOST}:{up.port}/api/events/in"
    with connect(url, subprotocols=["prefect"], proxy=None) as opened:
        assert opened.response.status_code == 101
    with pytest.raises(InvalidStatus, match="403"), connect(url, subprotocols=["prefect"], proxy=None, origin=up.web):
        pass


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "prefect:4200"}, 200),  # a worker, by whatever name
        ({"Host": "alias:4200", "Origin": "http://alias:4200"}, 200),
        ({"Host": "127.0.0.1:4200", "Origin": "http://scanroom:4200"}, 200),  # through a proxy
        ({"Host": "127.0.0.1:4200", "Origin": "https://proxy", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Host": "scanroom:4200", "Origin": "http://scanroom:4201"}, 403),
        ({"Host": "scanroom:4200", "Origin": "null"}, 403),
        ({"Host": "scanroom:4200", "Sec-Fetch-Site": "same-site"}, 403),
    ],
)
def test_behind_a_password_any_name_will_do_but_no_other_origin(headers, status):
    guard = OwnPagesOnly(Response(), Address("0.0.0.0", 4200, "scanroom"), has_password=True)
    client = httpx.AsyncClient(transport=httpx.ASGITransport(guard), base_url="http://scanroom:4200")
    with ThreadPoolExecutor() as thread:  # the browser's event loop holds this one
        assert thread.submit(asyncio.run, client.post("/", headers=headers)).result().status_code == status
