"""Fetching and verifying, against a hub on loopback."""

import hashlib
import json
import random
import shutil
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from typer.testing import CliRunner

from chengpin.core.errors import BadInput, StorageUnavailable
from chengpin.core.stored import fingerprint
from chengpin.models import Model, PinnedFile, fetch, folder_of, known_model, known_models, verified_folder
from chengpin.ocr.engines.models import model_files
from chengpin.storage.store import file_sha256
from chengpin_app.cli import app

FILES = {"vocab.txt": "天\n地\n".encode(), "weights.bin": random.Random(1).randbytes(300_000)}


class Hub(BaseHTTPRequestHandler):
    """Like the real one, it redirects to where the bytes are."""

    def do_GET(self):
        hub, name = self.server, self.path.rpartition("/")[2]
        if self.path == f"/maker/tiny/resolve/abc123/{name}" and name in hub.files:
            self.send_response(302)
            self.send_header("Location", f"/bytes/{name}")
            return self.end_headers()
        if not self.path.startswith("/bytes/"):
            return self.send_error(404)
        start = int(self.headers.get("Range", "bytes=0-")[6:-1]) if hub.ranges else 0
        hub.asked.append((name, start))
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(hub.files[name]) - start))
        self.end_headers()
        return self.wfile.write(hub.files[name][start : hub.breaks_at])

    def log_message(self, *arguments):
        pass


@pytest.fixture(autouse=True)
def hub(monkeypatch, tmp_path):
    pins = [PinnedFile(name=n, size=len(data), sha256=hashlib.sha256(data).hexdigest()) for n, data in FILES.items()]
    tiny = Model(name="tiny", publisher="Maker", licence="MIT", repository="maker/tiny", revision="abc123", files=pins)
    monkeypatch.setitem(known_models(), "tiny", tiny)
    with HTTPServer(("127.0.0.1", 0), Hub) as server:
        server.files, server.asked, server.breaks_at, server.ranges = dict(FILES), [], None, True
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("CHENGPIN_MODELS", str(tmp_path / "模型"))
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def held():
    return {path.name: path.read_bytes() for path in folder_of(known_model("tiny")).glob("[!.]*")}


def refusal(call, *arguments):
    with pytest.raises(BadInput) as raised:
        call(*arguments)
    return [(problem.id, problem.where.rpartition("/")[2]) for problem in raised.value.problems]


def test_a_model_is_fetched_once_and_only_when_asked(hub, tmp_path):
    assert refusal(verified_folder, "tiny") == [("model.not-fetched", "tiny")]
    assert hub.asked == []
    assert fetch("Maker/Tiny") == fetch("tiny") == verified_folder("tiny") == tmp_path / "模型/tiny"
    assert held() == FILES and len(hub.asked) == 2


def test_a_changed_file_is_refused_and_fetched_again(hub):
    (fetch("tiny") / "weights.bin").write_bytes(FILES["weights.bin"][::-1])
    assert refusal(verified_folder, "tiny") == [("model.damaged", "weights.bin")]
    fetch("tiny")
    assert held() == FILES and hub.asked[2:] == [("weights.bin", 0)]


@pytest.mark.parametrize(
    "served", [b"", b"<html>Log in</html>", FILES["weights.bin"][::-1], FILES["weights.bin"] * 2], ids=len
)
def test_another_file_is_not_kept(hub, served):
    hub.files["weights.bin"] = served
    assert refusal(fetch, "tiny") == [("model.other-file", "weights.bin")]
    assert list(held()) == ["vocab.txt"]


@pytest.mark.parametrize(
    ("ranges", "spoilt", "starts"), [(True, False, [1000]), (False, False, [0]), (True, True, [1000, 0])]
)
def test_a_broken_download_resumes(hub, ranges, spoilt, starts):
    hub.breaks_at, hub.ranges = 1000, ranges
    with pytest.raises(StorageUnavailable, match="again to resume"):
        fetch("tiny")
    assert refusal(verified_folder, "tiny") == [("model.damaged", "weights.bin")]
    if spoilt:
        (folder_of(known_model("tiny")) / "weights.bin.part").write_bytes(bytes(1000))
    hub.breaks_at = None
    fetch("tiny")
    assert held() == FILES and [start for _, start in hub.asked[2:]] == starts


def test_a_wrong_setting_is_named(hub, monkeypatch, tmp_path):
    assert refusal(fetch, "huge") == [("model.unknown", "huge")]
    hub.files.clear()
    with pytest.raises(StorageUnavailable, match=r"(?s)vocab\.txt.*answered 404.*HF_ENDPOINT"):
        fetch("tiny")
    monkeypatch.setenv("HF_ENDPOINT", f"127.0.0.1:{hub.server_port}")
    assert refusal(fetch, "tiny") == [("model.endpoint", "HF_ENDPOINT")]
    (tmp_path / "file").touch()
    monkeypatch.setenv("CHENGPIN_MODELS", str(tmp_path / "file"))
    assert refusal(fetch, "tiny") == [("model.cannot-write", "tiny")]


def test_a_folder_takes_the_place_of_the_hub(hub, tmp_path):
    (tmp_path / "vocab.txt").write_bytes(FILES["vocab.txt"])
    assert refusal(fetch, "tiny", tmp_path) == [("model.not-in-folder", "weights.bin")]
    (tmp_path / "weights.bin").write_text("version https://git-lfs.github.com/spec/v1")
    assert refusal(fetch, "tiny", tmp_path) == [("model.other-file", "weights.bin")]
    (tmp_path / "weights.bin").write_bytes(FILES["weights.bin"])
    fetch("tiny", tmp_path)
    assert held() == FILES and hub.asked == []


def test_the_commands():
    def run(*arguments):
        return CliRunner().invoke(app, ["models", *arguments])

    def states():
        return {row["name"]: row["state"] for row in json.loads(run("list", "--json").stdout)}

    assert states() == {
        "pp-ocrv6-small": "verified",
        "bert-base-chinese": "absent",
        "pp-layout-cdla": "absent",
        "tiny": "absent",
    }
    assert "tiny  未下载 not fetched" in run().stdout
    assert run("verify").exit_code == 0 and "models fetch tiny" in str(run("verify", "tiny").exception)
    assert run("fetch", "tiny").stdout.strip() == str(verified_folder("tiny"))
    assert states()["tiny"] == "verified"
    (verified_folder("tiny") / "vocab.txt").unlink()
    assert states()["tiny"] == "damaged" and "vocab.txt" in str(run("verify").exception)


def test_the_default_weights_are_checked(monkeypatch, tmp_path):
    files = model_files()
    assert files.identity == fingerprint([file_sha256(files.detector), file_sha256(files.recogniser)])[:16]
    shutil.copy(files.detector, tmp_path)
    (tmp_path / files.recogniser.name).write_bytes(files.recogniser.read_bytes()[:-1] + b"?")
    monkeypatch.setattr("chengpin.models.local.folder_of", lambda model: tmp_path)
    assert refusal(model_files.__wrapped__) == [("model.reinstall", files.recogniser.name)]
