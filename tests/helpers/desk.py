"""A desk served on loopback, a proofreader at it, and jobs that need no recognition."""

import asyncio
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from urllib.parse import quote

import uvicorn
from fastapi import FastAPI
from playwright.sync_api import expect

from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Item
from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.revisions.publishing import STARTED, DeliveryRejected, Started
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import inspect_scan
from chengpin.ocr.settings import PageSettings
from chengpin.proofreading.edits import Correction
from chengpin_app.desk import create_app
from tests.helpers.support import scan_file, small_page

expect.set_options(timeout=30_000)


def correction(page, number, *edits, undoes=None, who="甲"):
    when = datetime(2026, 1, 1, tzinfo=UTC)
    return Correction(
        number=number, who=who, when=when, scan="1.png", geometry=page.geometry, edits=list(edits), undoes=undoes
    )


def job_read_as(monkeypatch, folder, destination, pages, *, name="任务", line="book", engine=1, **item):
    """What a run leaves for the desk, had its recogniser seen these pages."""
    monkeypatch.setattr("chengpin.ocr.library.ENGINE_VERSION", engine)
    workspace, refs = Workspace(destination), []
    for number, page in enumerate(pages):
        path = folder / f"{number}.png"
        if not path.exists():
            small_page(f"第{number}页", width=page.width, height=page.height).image.save(path)
        monkeypatch.setattr("chengpin.ocr.library.read_frame", lambda *_, page=page: [page])
        refs += workspace.library.read(inspect_scan(scan_file(path)), 0, PageSettings())
    leave_for_the_desk(destination, name, folder, Item(title=name, pages=refs, **item), line)
    return refs


def leave_for_the_desk(destination, name, source, item, line="book"):
    job = Job(line=line, name=name, source=str(source), destination=destination, pages=PageSettings(), waivers={})
    proofs = Proofs(job=job, revision=1, written=datetime.now(UTC), passed=True, items=[item], bookmarked=[])
    home = Workspace(destination).job(name)
    home.write(f"revisions/0001/{STARTED}", Started(source=job.source, scans=[]).to_json())
    home.write(PROOFS, proofs.to_json())


class Runs:
    """Runs flows in a thread of their own, since Playwright keeps an event loop in the test's."""

    def __init__(self, destination):
        self.destination, self.started, self._thread = str(destination), [], ThreadPoolExecutor(1)

    def start(self, line, source):
        from deployments.lines import flow_of

        def run():
            try:
                return flow_of(line)(str(source), self.destination)
            except DeliveryRejected as rejection:
                return rejection.outcome

        self.started.append(self._thread.submit(run))
        return f"http://127.0.0.1/runs/{len(self.started)}"

    def run(self, line, source):
        self.start(line, source)
        return self.started[-1].result()


@dataclass
class Wire:
    """What lies between the browser and the desk."""

    delay: float = 0
    """Seconds before each answer of the API."""
    lost: int = 0
    """So many writes arrive, and their answers do not."""

    def before(self, desk):
        async def app(scope, receive, send):
            losing = self.lost > 0 and scope["path"].endswith(("/corrections", "/undo", "/marks", "/work"))
            losing = losing and scope["method"] == "POST"
            self.lost -= losing

            async def late(event):
                if event["type"] == "http.response.start" and "/api/" in scope["path"]:
                    await asyncio.sleep(self.delay)
                    event["status"] = 502 if losing else event["status"]
                await send(event)

            await desk(scope, receive, late)

        return app


@contextmanager
def served(destination, rebuild, wire=None, **more):
    """The address of the desk, mounted as `chengpin up` mounts it."""
    app = FastAPI()
    app.mount("/desk", (wire or Wire()).before(create_app(str(destination), rebuild, **more)))
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            while thread.is_alive() and not server.started:
                time.sleep(0.02)
            yield f"http://127.0.0.1:{listener.getsockname()[1]}/desk/"
        finally:
            server.should_exit = True
            thread.join()


class Proofreader:
    """A browser tab that notes every script error, and every request that leaves the desk."""

    def __init__(self, browser, address, job, name="校对甲"):
        self.context = browser.new_context(viewport={"width": 1280, "height": 800})
        if name:
            self.context.add_init_script(f"location.host && localStorage.setItem('chengpin.who', '{name}')")
        self.tab, self.home, self.faults = self.context.new_page(), f"{address}jobs/{quote(job, safe='')}/", []
        self.tab.on("pageerror", lambda error: self.faults.append(error))
        self.tab.on("request", lambda sent: sent.url.startswith((address, "data:")) or self.faults.append(sent.url))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.close()
        assert not self.faults, self.faults

    def open(self, view, until):
        self.tab.goto("about:blank")
        self.tab.goto(f"{self.home}#/{view}")
        self.tab.locator(until).first.wait_for(state="attached")

    def keys(self, *keys):
        """In the queue, each once the doubt's picture is there."""
        for key in keys:
            self.tab.locator(".stage[data-ready]").wait_for()
            self.tab.keyboard.press(key)

    def press(self, label):
        self.tab.get_by_role("button", name=label).first.click()

    def answer(self, text):
        self.tab.locator("dialog > input").fill(text)
        self.tab.keyboard.press("Enter")

    def read(self, path):
        return self.tab.request.get(f"{self.home}api/{path}").json()

    def box_of(self, page, text):
        """Around the first place where the page now reads so."""
        for line in self.read(f"pages/{page - 1}")["lines"]:
            if (start := "".join(char["text"] for char in line["chars"]).find(text)) >= 0:
                edges = list(zip(*(char["box"] for char in line["chars"][start : start + len(text)]), strict=True))
                return [min(edges[0]), min(edges[1]), max(edges[2]), max(edges[3])]
        raise AssertionError(f"page {page} does not have {text}")

    def _on_screen(self, x, y):
        script = (
            "(scan, p) => { const {x, y} = new DOMPoint(...p).matrixTransform(scan.getScreenCTM()); return [x, y] }"
        )
        return self.tab.locator(".scan").evaluate(script, [x, y])

    def click(self, box):
        self.tab.mouse.click(*self._on_screen((box[0] + box[2]) / 2, (box[1] + box[3]) / 2))

    def drag(self, box):
        self.tab.mouse.move(*self._on_screen(*box[:2]))
        self.tab.mouse.down()
        self.tab.mouse.move(*self._on_screen(*box[2:]), steps=2)
        self.tab.mouse.up()

    @contextmanager
    def saving(self, status=200):
        """Waits until what is done inside is saved, and the view has caught up."""
        with self.tab.expect_response(lambda got: got.url.endswith(("/corrections", "/undo"))) as answer:
            yield
        assert answer.value.status == status, answer.value.text()
        self.settle()

    def settle(self):
        self.tab.locator("#saving[data-pending='0']").wait_for()
        self.tab.locator("[aria-busy]").wait_for(state="detached")

    def rebuild(self, runs):
        with self.tab.expect_response("**/rebuild") as answer:
            self.tab.locator("#rebuild").click()
        assert answer.value.ok
        return runs.started[-1].result()
