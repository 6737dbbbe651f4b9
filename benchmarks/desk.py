"""How quickly the desk answers on a long book, in a real browser.

    python benchmarks/desk.py FOLDER --work DIR [--pages 500]

The scans of FOLDER are read once, and repeated under other hashes until the book is long enough, so that every page
is fetched, decoded and corrected as its own.
"""

import argparse
import os
import shutil
import socket
import statistics
import subprocess
import sys
import time
from datetime import UTC, datetime
from pathlib import Path

import psutil
from playwright.sync_api import Page, sync_playwright

from chengpin.core.stored import fingerprint
from chengpin.delivery.jobs.job import Job
from chengpin.delivery.model import Item
from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.revisions.publishing import STARTED
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import ScanFile, inspect_scan
from chengpin.ocr.library import PageRef
from chengpin.ocr.settings import PageSettings
from chengpin.storage import open_store

SERVER = """
import sys, uvicorn
from chengpin_app.desk import create_app
uvicorn.run(create_app(sys.argv[1], lambda line, source: ""), port=int(sys.argv[2]), log_level="warning")
"""
# From the key to the frame after the one in which the next doubt's picture is there.
ANSWER = """async () => {
  const start = performance.now();
  document.getElementById("answer").dispatchEvent(new KeyboardEvent("keydown", {key: "Enter", bubbles: true}));
  await Object.assign(new Image(), {src: document.querySelector(".pair image").getAttribute("href")}).decode();
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() - start;
}"""


def read_scans(folder: Path, work: Path, settings: PageSettings) -> list[PageRef]:
    library, refs = Workspace(str(work)).library, []
    for path in sorted(path for path in folder.resolve().iterdir() if path.suffix != ".txt"):
        file = ScanFile(folder=str(path.parent), key=path.name, version=open_store(path.parent).stat(path.name).version)
        refs += library.read(inspect_scan(file), 0, settings)
    return refs


def leave_job(name: str, folder: Path, work: Path, refs: list[PageRef], line: str = "book") -> None:
    """What a run leaves for the desk."""
    job = Job(line=line, name=name, source=str(folder), destination=str(work), pages=PageSettings(), waivers={})
    items = [Item(title=name, pages=refs)]
    proofs = Proofs(job=job, revision=1, written=datetime.now(UTC), passed=True, items=items, bookmarked=[])
    home = Workspace(str(work)).job(name)
    home.write(f"revisions/0001/{STARTED}", b"{}")
    home.write(PROOFS, proofs.to_json())


def write_book(folder: Path, work: Path, pages: int) -> None:
    store, read = Workspace(str(work)).library.store, read_scans(folder, work, PageSettings())
    refs, run = [], time.time()
    for number in range(pages):
        ref, key = read[number % len(read)], f"long/{number}.json"
        store.copy(key, store, ref.record)
        refs.append(ref.model_copy(update={"record": key, "as_read": key, "scan_sha256": fingerprint(run, number)}))
    leave_job("long", folder, work, refs)
    print(f"{pages} pages, {sum(ref.printed for ref in refs):,} characters")


def measure(tab: Page, home: str, server: psutil.Process) -> None:
    def opening(name: str, view: str, until: str) -> None:
        start, used = time.perf_counter(), sum(server.cpu_times()[:2])
        tab.goto(f"{home}#/{view}")
        tab.wait_for_selector(until, state="attached", timeout=600_000)
        print(f"{name}: {time.perf_counter() - start:.1f} s, {sum(server.cpu_times()[:2]) - used:.1f} s of server CPU")

    opening("first opening of the queue", "doubts", "#read")
    tab.wait_for_timeout(3000)
    waits, used = [], sum(server.cpu_times()[:2])
    for _ in range(100):
        waits.append(tab.evaluate(ANSWER))
        tab.wait_for_timeout(500)
    waits.sort()
    print(f"next doubt: median {statistics.median(waits):.0f} ms, 95th of 100 {waits[94]:.0f} ms")
    print(f"server CPU for each doubt: {10 * (sum(server.cpu_times()[:2]) - used):.0f} ms")
    opening("a page", "page/250/text", ".line")
    opening("the book's structure", "page/250/structure", ".region")
    tab.locator(".region").first.click()
    tab.keyboard.press("s")
    opening("the structure after a correction", "page/250/structure", ".region.subheading")
    opening("the queue again", "doubts", "#read")
    print(f"server memory: {server.memory_info().rss / 1e9:.2f} GB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--pages", type=int, default=500)
    asked = parser.parse_args()
    write_book(asked.folder, asked.work, asked.pages)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server = subprocess.Popen(
        [sys.executable, "-c", SERVER, str(asked.work), str(port)], env=os.environ | {"TMPDIR": str(asked.work)}
    )
    try:
        while server.poll() is None and not psutil.Process(server.pid).net_connections():
            time.sleep(0.2)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
            tab = browser.new_page(viewport={"width": 1366, "height": 768})
            tab.add_init_script("localStorage.setItem('chengpin.who', 'benchmark')")
            measure(tab, f"http://127.0.0.1:{port}/jobs/long/", psutil.Process(server.pid))
    finally:
        server.terminate()
        server.wait()


if __name__ == "__main__":
    main()
