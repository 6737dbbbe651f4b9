"""How quickly the desk answers on a long book, to several people at once, each in a real browser.

    python benchmarks/desk.py FOLDER --work DIR [--pages 500] [--people 10]

The scans of FOLDER are read once, and copied under other names and hashes until the book is long enough, so that
every page is fetched, decoded and corrected as its own.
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
from chengpin.proofreading.overlay import corrected
from chengpin.storage import open_store

SERVER = """
import sys, uvicorn
from chengpin_app.desk import create_app
uvicorn.run(create_app(sys.argv[1], lambda line, source: ""), port=int(sys.argv[2]), log_level="warning")
"""
# One answer every two seconds or so, of which every tenth is a correction with a character that the book lacks.
# Each wait is from the key to the frame after the one in which the next doubt's picture is there.
WORK = """([answers, firstCode]) => { window.work = (async () => {
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));
  const isThere = () => Boolean(document.querySelector(".stage[data-ready] .pair"));
  const shown = async () => {
    while (!isThere()) await pause(4);
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  };
  const waits = [], typed = [], atHand = [], input = document.getElementById("answer");
  await shown();
  for (let count = 1; count <= answers; count++) {
    await pause(1000 + 2000 * Math.random());
    if (count % 10 === 0 || document.querySelector("#read.unread"))
      typed.push((input.value = String.fromCodePoint(firstCode + count)));
    const start = performance.now();
    input.dispatchEvent(new KeyboardEvent("keydown", {key: "Enter", bubbles: true}));
    atHand.push(isThere());
    await shown();
    waits.push(performance.now() - start);
  }
  return {waits, typed, atHand};
})() }"""
UNUSED_CODES = 0x3400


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
    refs, run, scans = [], time.time(), open_store(work / "_scans")
    for number in range(pages):
        ref, key = read[number % len(read)], f"long/{number}.json"
        store.copy(key, store, ref.record)
        scans.copy(name := f"{number:04}{Path(ref.file.key).suffix}", open_store(folder), ref.file.key)
        file = ScanFile(folder=scans.url(), key=name, version=scans.stat(name).version)
        own = {"file": file, "record": key, "as_read": key, "scan_sha256": fingerprint(run, number)}
        refs.append(ref.model_copy(update=own))
    leave_job("long", folder, work, refs)
    print(f"{pages} pages, {sum(ref.printed for ref in refs):,} characters")


def work_together(tabs: list[Page], work: Path, answers: int, server: psutil.Process) -> None:
    start, used = time.perf_counter(), sum(server.cpu_times()[:2])
    for number, tab in enumerate(tabs):
        tab.evaluate(WORK, [answers, UNUSED_CODES + number * answers])
    results = [tab.evaluate("window.work") for tab in tabs]
    for tab in tabs:
        tab.wait_for_selector("#saving[data-pending='0']", timeout=600_000)
    waits = [wait for result in results for wait in result["waits"]]
    median, high = statistics.median(waits), statistics.quantiles(waits, n=20)[-1]
    print(f"{len(tabs)} people, {len(waits)} answers in {time.perf_counter() - start:.0f} s")
    print(f"next doubt: median {median:.0f} ms, 95th percentile {high:.0f} ms, longest {max(waits):.0f} ms")
    print(f"already in the browser, with its picture: {sum(sum(result['atHand']) for result in results)}")
    print(f"server CPU for each answer: {1000 * (sum(server.cpu_times()[:2]) - used) / len(waits):.0f} ms")

    # From the store alone, as a run makes the pages that it delivers.
    workspace, checked = Workspace(str(work)), []
    for ref in workspace.job("long").load(PROOFS, Proofs).pages:
        if log := workspace.corrections.read(ref.scan_sha256, ref.frame):
            page = corrected(workspace.library.record(ref, ref.as_read).pages, log)[ref.side].page
            checked += [char.text for line in page.every_line() for char in line.chars if char.checked]
    typed = [char for result in results for char in result["typed"]]
    print(f"in the pages: {len(checked)} answers; {sum(checked.count(c) == 1 for c in typed)} of {len(typed)} typed")


def measure(tabs: list[Page], home: str, work: Path, answers: int, server: psutil.Process) -> None:
    tab = tabs[0]

    def opening(name: str, view: str, until: str) -> None:
        start, used = time.perf_counter(), sum(server.cpu_times()[:2])
        tab.goto(f"{home}#/{view}")
        tab.wait_for_selector(until, state="attached", timeout=600_000)
        print(f"{name}: {time.perf_counter() - start:.1f} s, {sum(server.cpu_times()[:2]) - used:.1f} s of server CPU")

    opening("first opening of the queue", "doubts", "#read")
    for other in tabs[1:]:
        other.goto(f"{home}#/doubts")
        other.wait_for_selector(".stage[data-ready]", timeout=600_000)
    work_together(tabs, work, answers, server)
    for own in tabs:
        own.goto("about:blank")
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
    parser.add_argument("--people", type=int, default=10)
    parser.add_argument("--answers", type=int, default=40, help="of each person")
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
            tabs = [browser.new_page(viewport={"width": 1280, "height": 720}) for _ in range(asked.people)]
            for number, tab in enumerate(tabs):
                tab.add_init_script(f"location.host && localStorage.setItem('chengpin.who', 'person {number}')")
            measure(tabs, f"http://127.0.0.1:{port}/jobs/long/", asked.work, asked.answers, psutil.Process(server.pid))
    finally:
        server.terminate()
        server.wait()


if __name__ == "__main__":
    main()
