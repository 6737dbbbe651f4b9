"""Stored records are kept until a version is raised, so reading must not change without that."""

import json
import shutil

import pytest

from tests.helpers import golden

each_scan = pytest.mark.parametrize("scan", golden.SCANS, ids=lambda scan: scan.stem)
CHANGED = f"Reading has changed. If that is meant, raise the stage's version and run `{golden.RENEW}`."


@each_scan
def test_text_order_and_places_are_as_recorded(scan):
    record = golden.expected(scan)
    assert str(record["version"]) == golden.version(scan), f"The version has changed. Run `{golden.RENEW}`."
    assert not list(golden.differences(record["pages"], golden.read(scan), exact=False)), CHANGED


@each_scan
def test_every_number_is_as_recorded(scan):
    record = golden.recorded(scan)
    if record["arithmetic"] != golden.arithmetic():
        pytest.skip("recorded on another kind of processor")
    assert not list(golden.differences(record["pages"], golden.read(scan), exact=True)), CHANGED


@pytest.mark.parametrize(
    ("change", "is_rounding"),
    [
        ({"confidence": 0.91}, True),
        ({"box": [11, 10, 50, 50]}, True),
        ({"box": [30, 10, 50, 50]}, False),
        ({"text": "畫"}, False),
        ({"column": 2}, False),
        ({"ornament": "boxed"}, False),
    ],
)
def test_only_rounding_is_forgiven_on_another_processor(change, is_rounding):
    char = {"text": "書", "box": [10, 10, 50, 50], "confidence": 0.9, "column": 1}
    assert list(golden.differences([char], [char | change], exact=True))
    assert bool(list(golden.differences([char], [char | change], exact=False))) != is_rounding


def test_a_change_is_recorded_only_under_a_higher_version(tmp_path, monkeypatch):
    scan = shutil.copyfile(golden.FOLDER / "book-typeset.pdf", tmp_path / "book-typeset.pdf")
    assert not golden.renew([scan])
    stale = json.dumps(golden.recorded(scan), ensure_ascii=False).replace("图", "园")
    scan.with_suffix(".json").write_text(stale, encoding="utf-8")
    assert "园 is now 图" in golden.renew([scan])[0]
    assert golden.recorded(scan) == json.loads(stale)
    monkeypatch.setattr(golden.pipeline, "ENGINE_VERSION", golden.pipeline.ENGINE_VERSION + 1)
    assert not golden.renew([scan])
    assert golden.recorded(scan)["pages"] == golden.read(scan)
