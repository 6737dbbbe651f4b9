"""Whatever happens to a run, the previous delivery is whole, no scan is harmed, and the next run mends it."""

import json
import os
import random
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from chengpin import progress
from chengpin.delivery.proofs import PROOFS, Proofs
from chengpin.delivery.workspace import Workspace
from chengpin.errors import BadInput, StorageUnavailable
from chengpin.lines import check
from chengpin.proofreading.edits import Correction, Retype
from chengpin.storage import Store, open_store
from chengpin_app.demo.drawing import scanned
from flows.moc import moc
from tasks import publishing
from tests.support import ONE_BOOK, chengpin, copy_tree, small_page, write_job

ROOT = Path(__file__).parents[2]


def hashes(store):
    return {entry.key: store.sha256(entry.key) for entry in store.entries()}


def current_tree(destination):
    home = destination.sub("batch")
    return hashes(home.sub(json.loads(home.read("current.json"))["tree"]))


def correct_first_character(destination, now):
    workspace = Workspace(destination.url())
    (ref,) = workspace.job("batch").load(PROOFS, Proofs).items[0].pages
    page = workspace.library.page(ref)
    char = next(iter(page.lines())).chars[0]
    edit = Retype(box=char.box, was=char.text, now=now)
    correction = Correction(number=1, who="甲", when=0, scan=ref.file.key, geometry=page.geometry, edits=[edit])
    assert workspace.corrections.add(ref.scan_sha256, ref.frame, correction)


@dataclass
class Scene:
    """A delivered job that has since got a correction, another page and a new title."""

    job: Store
    delivered: Store
    scans: dict
    corrections: dict
    before: dict
    after: dict

    def copied_to(self, destination):
        copy_tree(self.delivered, destination)
        return destination

    def assert_unharmed(self, destination, *allowed):
        assert current_tree(destination) in (allowed or (self.before, self.after))
        assert hashes(self.job) == self.scans
        assert hashes(destination.sub("_corrections")) == self.corrections

    def assert_mended(self, destination):
        assert moc(self.job.url(), destination.url()).passed
        self.assert_unharmed(destination, self.after)


@pytest.fixture(scope="module")
def scene(tmp_path_factory, prefect_server, s3_server):
    folder = tmp_path_factory.mktemp("faults")
    job, delivered = open_store(f"s3://{s3_server.bucket}/faults/batch"), open_store(folder / "out")
    copy_tree(open_store(write_job(folder / "job", pages=1)), job)
    moc(job.url(), delivered.url())
    before = current_tree(delivered)
    correct_first_character(delivered, "畫")
    scanned(small_page("舊書庫裡沒有窗。", width=600, height=400).image, 7).save(folder / "2.jpg", dpi=(300, 300))
    job.upload("scans/2.jpg", folder / "2.jpg")
    job.write("job.toml", ONE_BOOK.replace("書庫", "舊書庫").encode())
    undisturbed = open_store(shutil.copytree(folder / "out", folder / "undisturbed"))
    moc(job.url(), undisturbed.url())
    after = current_tree(undisturbed)
    assert next((folder / "undisturbed").glob("batch/revisions/0002/tree/I*/*1-i.txt")).read_text("utf-8")[0] == "畫"
    return Scene(job, delivered, hashes(job), hashes(delivered.sub("_corrections")), before, after)


@pytest.mark.skipif(sys.platform != "linux", reason="forks after the imports")
def test_killed_at_seeded_moments(scene, store):
    """Ten in a folder and ten on S3."""
    command = [sys.executable, "-m", "tests.killing"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=ROOT, text=True, **pipes) as killer:

        def run(destination, moment):
            print(scene.job.url(), destination.url(), moment, file=killer.stdin, flush=True)
            return [int(word) for word in killer.stdout.readline().split()]

        moments, code = run(scene.copied_to(store.sub("whole")), 0)
        assert code == 0
        seeded = random.Random(12)
        for tenth in range(10):
            moment = int(moments * (tenth + seeded.uniform(0, 0.9)) / 10) + 1
            destination = scene.copied_to(store.sub(str(tenth)))
            assert run(destination, moment) == [-9]
            scene.assert_unharmed(destination)
            scene.assert_mended(destination)


def test_s3_stops_midway_for_longer_than_the_retries_last(scene, bucket, s3_server, monkeypatch):
    destination = scene.copied_to(bucket)
    monkeypatch.setattr(
        publishing, "place_files", publishing.place_files.with_options(retries=1, retry_delay_seconds=0)
    )

    def stop(stage, done, total):
        if (stage, done) == ("写入", 0):
            s3_server.stop()

    try:
        with progress.listening(stop), pytest.raises(StorageUnavailable, match="AWS_ENDPOINT_URL"):
            moc(scene.job.url(), destination.url())
    finally:
        s3_server.stop()
        s3_server.start()
    scene.assert_unharmed(destination, scene.before)
    scene.assert_mended(destination)


@contextmanager
def flaky_gateway(endpoint):
    """Answers 503 to a seeded share of the requests, half of them after the store has carried them out."""
    seeded, refused = random.Random(503), []

    class Gateway(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def forward(self):
            body, luck = self.rfile.read(int(self.headers.get("Content-Length", 0))), seeded.random()
            if luck > 0.04:
                with closing(HTTPConnection(endpoint.removeprefix("http://"))) as store:
                    store.request(self.command, self.path, body, dict(self.headers))
                    answer = store.getresponse()
                    status, headers, content = answer.status, dict(answer.getheaders()), answer.read()
            if luck <= 0.08 or (self.headers.get("If-None-Match") and self.path not in refused):
                refused.append(self.path)
                status, headers, content = 503, {}, b"<Error><Code>SlowDown</Code></Error>"
            headers.pop("Transfer-Encoding", None)
            self.send_response_only(status)
            for name, value in {"Content-Length": len(content), **headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(b"" if self.command == "HEAD" else content)

        do_GET = do_PUT = do_HEAD = do_DELETE = do_POST = forward

    with ThreadingHTTPServer(("127.0.0.1", 0), Gateway) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", refused
        server.shutdown()


def test_s3_answers_with_503s(scene, bucket, s3_server, monkeypatch):
    destination = scene.copied_to(bucket)
    with flaky_gateway(s3_server.endpoint) as (gateway, refused), monkeypatch.context() as patch:
        for name in ("AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"):
            patch.setenv(name, gateway)
        assert moc(scene.job.url(), destination.url()).passed
    assert len(refused) >= 8
    scene.assert_unharmed(destination, scene.after)


def test_the_scratch_disk_fills(scene, tmp_path):
    destination, scratch = scene.copied_to(open_store(tmp_path / "out")), tmp_path / "scratch"
    scratch.mkdir()
    on_small_disk = ["unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=16k none "$TMPDIR" && exec "$@"', "-"]
    variables = {**os.environ, "TMPDIR": str(scratch), "CHENGPIN_RETRY_DELAYS": "0", "PYTHONUTF8": "1"}
    if not shutil.which("unshare") or subprocess.run([*on_small_disk, "true"], env=variables).returncode:
        pytest.skip("a small disk cannot be mounted here")
    command = [sys.executable, "-m", "chengpin_app", "run", scene.job.url(), "--to", destination.url()]
    run = subprocess.run([*on_small_disk, *command], env=variables, capture_output=True, encoding="utf-8", cwd=ROOT)
    assert run.returncode == 3 and "A disk is full" in run.stderr and str(scratch) in run.stderr
    assert "Traceback" not in run.stderr
    scene.assert_unharmed(destination, scene.before)
    scene.assert_mended(destination)


@pytest.mark.parametrize("when", ["识别", "制作典藏档"])
def test_a_scan_is_replaced_during_the_run(scene, bucket, when):
    destination, original = scene.copied_to(bucket), scene.job.read("scans/2.jpg")

    def replace(stage, done, total):
        if (stage, done) == (when, 0):
            scene.job.copy("scans/2.jpg", scene.job, "scans/1.jpg")

    try:
        with progress.listening(replace), pytest.raises(BadInput, match=r"(?s)2\.jpg.*replaced"):
            moc(scene.job.url(), destination.url())
    finally:
        scene.job.write("scans/2.jpg", original)
    scene.assert_unharmed(destination, scene.before)
    scene.assert_mended(destination)


def test_one_job_started_twice_at_once(scene, store):
    destination, together = scene.copied_to(store), threading.Barrier(2)

    def run(_):
        with progress.listening(
            lambda stage, done, _: done == 0 and stage in ("识别", "制作 PDF") and together.wait(120)
        ):
            return moc(scene.job.url(), destination.url())

    with ThreadPoolExecutor(2) as threads:
        outcomes = list(threads.map(run, range(2)))
    assert [hashes(open_store(outcome.tree)) for outcome in outcomes] == [scene.after] * 2
    scene.assert_unharmed(destination, scene.after)
    scene.assert_mended(destination)


def test_one_flipped_byte_is_noticed_through_the_receipt(scene, tmp_path):
    scene.copied_to(open_store(tmp_path))
    assert check(str(tmp_path / "batch")).passed
    master = next(tmp_path.glob("batch/revisions/0001/tree/C*/*.tif"))
    data = bytearray(master.read_bytes())
    data[len(data) // 2] ^= 1
    master.write_bytes(data)
    run = chengpin("check", tmp_path / "batch", "--json")
    found = [(finding["rule"], Path(finding["path"]).name) for finding in json.loads(run.stdout)["findings"]]
    assert run.returncode == 1 and ("receipt.changed", master.name) in found
