"""A record's key, and files that are lost from under the library."""

from pathlib import Path

import pytest
from PIL import Image

from chengpin.core.stored import fingerprint
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import inspect_scan
from chengpin.ocr.engines.models import model_files
from chengpin.ocr.library import record_key
from chengpin.ocr.pipeline import ENGINE_VERSION
from chengpin.ocr.settings import PageSettings
from chengpin.proofreading.edits import Retype
from tests.helpers.desk import correction, job_read_as
from tests.helpers.support import line_of, page_of, scan_file


def test_a_key_follows_the_values_and_not_the_defaults():
    class Later(PageSettings):
        deskew: bool = False

    def key(settings):
        return Path(record_key("ab", 0, settings)).stem

    def of_the_release(**named):
        return fingerprint("ab", 0, named, f"{ENGINE_VERSION}-{model_files('').identity}")

    assert key(PageSettings()) == key(Later(deskew=True)) == of_the_release()
    assert key(Later()) == key(PageSettings(deskew=False)) == of_the_release(deskew=False)
    assert key(PageSettings(dpi=400)) == of_the_release()
    assert key(PageSettings(profile="guji")) != of_the_release(profile="guji")  # whose stages have changed


@pytest.mark.parametrize("kept", [None, 0, -40])
def test_a_lost_thumbnail_is_made_again(tmp_path, monkeypatch, kept):
    page, workspace = page_of([line_of("天地玄黄", 100, 100)]), Workspace(str(tmp_path / "out"))
    (ref,) = job_read_as(monkeypatch, tmp_path, str(tmp_path / "out"), [page])
    (path,) = (tmp_path / "out/_records").rglob("*.jpg")
    whole = path.read_bytes()
    path.unlink() if kept is None else path.write_bytes(whole[:kept])
    edit = Retype(box=page.blocks[0].lines[0].chars[0].box, was="天", now="夭")
    workspace.corrections.add(ref.scan_sha256, 0, correction(page, 1, edit))
    (mended,) = workspace.library.read(inspect_scan(ref.file), 0, PageSettings())
    assert list(workspace.library.thumbnails([mended, ref])) == [whole, whole]
    assert path.read_bytes() == whole


@pytest.mark.parametrize("suffix", ["jpg", "tif", "pdf"])
def test_pixels_are_known_again_whatever_the_tags_say(tmp_path, suffix):
    def read(name, level, words):
        tags = {"comment": words, "description": words, "title": words}
        Image.new("L", (200, 700), level).save(tmp_path / f"{name}.{suffix}", **tags)
        scan = inspect_scan(scan_file(tmp_path / f"{name}.{suffix}"))
        return Workspace(str(tmp_path / "out")).library.read(scan, 0, PageSettings(upright=False))[0]

    first, tagged, other = read("a", 250, "one"), read("b", 250, "two"), read("c", 245, "one")
    assert first.scan_sha256 != tagged.scan_sha256
    assert first.pixels == tagged.pixels != other.pixels
