"""Uploads one large file through Chromium to a real `chengpin up`, cuts the network halfway, reloads, and carries on.

python -m benchmarks.upload [--gigabytes 5] [--store s3|folder]
"""

import argparse
import hashlib
import os
import shutil
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from playwright.sync_api import sync_playwright

from chengpin.storage import open_store
from chengpin_app.s3_access import local_keys
from tests.helpers.operator import Operator
from tests.helpers.stack import Stack

_BLOCK = 10**7


def write_file(path: Path, size: int) -> str:
    """No two blocks are alike, so one that came twice or out of turn changes the hash."""
    path.parent.mkdir(parents=True)
    digest, noise = hashlib.sha256(), os.urandom(_BLOCK - 8)
    with path.open("wb") as file:
        for number in range(size // _BLOCK):
            file.write(block := number.to_bytes(8) + noise)
            digest.update(block)
    return digest.hexdigest()


def peak_megabytes(process: psutil.Process) -> float:
    """Linux's own high-water mark of resident memory, which no sampling can miss."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gigabytes", type=float, default=5)
    parser.add_argument("--store", choices=["s3", "folder"], default="s3")
    arguments = parser.parse_args()
    size = int(arguments.gigabytes * 100) * _BLOCK
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory()))
        expected = write_file(folder / "pc/source/排版.bin", size)
        inbox = "s3://chengpin/inbox" if arguments.store == "s3" else str(folder / "inbox")
        up = Stack(folder, "--jobs", "0", *["--inbox", inbox, "--to", folder / "out"] * (arguments.store == "folder"))
        stack.callback(up.stop)
        server = psutil.Process(up.wait_for("Ready").process.pid)
        browser = stack.enter_context(sync_playwright()).chromium.launch(executable_path=shutil.which("chromium"))
        page, pieces = browser.new_page(), []
        page.on("dialog", lambda dialog: dialog.accept())
        page.on(
            "request", lambda request: request.method == "PATCH" and pieces.append(request.headers["upload-offset"])
        )
        operator = Operator(page, up.web, folder / "pc")
        operator.new_job("book", "大")
        at_rest, began = peak_megabytes(server), time.monotonic()

        operator.drop(folder / "pc/source")
        while not pieces or int(pieces[-1]) < size / 2:
            page.wait_for_timeout(100)
        page.context.set_offline(True)
        page.get_by_text("连接中断").wait_for()
        page.goto("about:blank")
        page.context.set_offline(False)
        page.goto(f"{up.web}/job/?job=大")
        before = len(pieces)
        operator.drop(folder / "pc/source")
        page.locator("#uploading").wait_for()
        page.locator("#uploading").wait_for(state="hidden", timeout=0)
        seconds = time.monotonic() - began

        print(
            f"{size / 1e9:g} GB to {arguments.store} in {seconds:.0f} s, carried on at {int(pieces[before]) / size:.1%}"
        )
        print(f"up: {at_rest:.0f} MB before, {peak_megabytes(server):.0f} MB at its highest")
        for child in server.children():
            if "weed" in " ".join(child.cmdline()):
                print(f"the local S3 server: {peak_megabytes(child):.0f} MB at its highest")
        os.environ.update(local_keys(up.home))
        if open_store(inbox).sha256("大/source/排版.bin") != expected:
            raise SystemExit("The stored file differs.")
        print("The stored file has the same SHA-256.")


if __name__ == "__main__":
    main()
