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
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from chengpin.core import progress
from chengpin.core.errors import BadInput, StorageUnavailable
from chengpin.delivery.revisions.publishing import DeliveryRejected
from chengpin.lines import check
from chengpin.storage import open_store
from tasks import publishing
from tests.helpers.killing import Scene, content
from tests.helpers.small_jobs import lines_led_by
from tests.helpers.support import chengpin

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module", params=lines_led_by("moc", "guji"))
def scene(request, tmp_path_factory, prefect_server, s3_server):
    job = open_store(f"s3://{s3_server.bucket}/faults/{request.param}/batch")
    return Scene.of(request.param, job, tmp_path_factory.mktemp("faults"))


@pytest.mark.skipif(sys.platform != "linux", reason="forks after the imports")
def test_killed_at_seeded_moments(scene, bucket):
    """benchmarks/kills.py does the same two hundred times, in a folder too."""
    scene.assert_survives_kills(bucket, random.Random(scene.small.line), 3)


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
            scene.small.run(destination)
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
        assert scene.small.run(destination).passed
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


@pytest.mark.parametrize("after_reading", [False, True])
def test_a_scan_is_replaced_during_the_run(scene, bucket, after_reading):
    destination, key = scene.copied_to(bucket), scene.small.key(2)
    original = scene.job.read(key)

    def replace(stage, done, total):
        if (stage, done) == ("识别", total if after_reading else 0):
            scene.job.copy(key, scene.job, scene.small.key(1))

    try:
        with progress.listening(replace), pytest.raises((BadInput, DeliveryRejected), match=r"(?s)2\.jpg.*替换"):
            scene.small.run(destination)
    except pytest.fail.Exception:
        # These lines may make all that they need of a page while they read it.
        assert after_reading and scene.small.line in ("book", "export")
        scene.job.write(key, original)
        scene.assert_unharmed(destination, scene.after)
        return
    finally:
        scene.job.write(key, original)
    scene.assert_unharmed(destination, scene.before)
    scene.assert_mended(destination)


def test_one_job_started_twice_at_once(scene, store):
    destination, together = scene.copied_to(store), threading.Barrier(2)

    def run(_):
        with progress.listening(lambda stage, done, _: (stage, done) == ("识别", 0) and together.wait(120)):
            return scene.small.run(destination)

    with ThreadPoolExecutor(2) as threads:
        outcomes = list(threads.map(run, range(2)))
    assert [content(open_store(outcome.tree)) for outcome in outcomes] == [scene.after] * 2
    scene.assert_unharmed(destination, scene.after)


def test_one_flipped_byte_is_noticed_through_the_receipt(scene, tmp_path):
    scene.copied_to(open_store(tmp_path))
    assert check(str(tmp_path / "batch")).passed
    master = max(tmp_path.glob("batch/revisions/0001/tree/**/*.*"), key=lambda path: path.stat().st_size)
    data = bytearray(master.read_bytes())
    data[len(data) // 2] ^= 1
    master.write_bytes(data)
    run = chengpin("check", tmp_path / "batch", "--json")
    found = [(finding["rule"], Path(finding["path"]).name) for finding in json.loads(run.stdout)["findings"]]
    assert run.returncode == 1 and ("receipt.changed", master.name) in found
