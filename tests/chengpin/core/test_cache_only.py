"""A cache miss is an ordinary exception, and yet no handler on its way can lose it."""

from contextlib import suppress

import pytest
from PIL import Image

from chengpin.core.cache_only import CacheMiss, cache_only, from_cache
from chengpin.core.errors import BadInput
from chengpin.delivery.workspace import Workspace
from chengpin.intake.scans import ScanFile, inspect_scan
from chengpin.ocr.settings import PageSettings
from chengpin.storage import open_store, scratch


@pytest.fixture
def workspace(tmp_path):
    return Workspace(str(tmp_path / "out"))


@pytest.fixture
def file(tmp_path):
    Image.new("L", (40, 40), 255).save(tmp_path / "1.png")
    return ScanFile(folder=str(tmp_path), key="1.png", version=open_store(tmp_path).stat("1.png").version)


def test_a_miss_passes_the_handlers_of_scans_pages_and_parts(workspace, file):
    with pytest.raises(CacheMiss), cache_only():
        inspect_scan(file, workspace.scan_cache)
    scan = inspect_scan(file, workspace.scan_cache)
    with cache_only():
        assert inspect_scan(file, workspace.scan_cache).sha256 == scan.sha256
        with pytest.raises(CacheMiss):
            workspace.library.read(scan, 0, PageSettings())
        with pytest.raises(CacheMiss):
            workspace.parts.keep(b"new")


def test_a_miss_is_not_taken_for_a_full_disk(workspace, monkeypatch):
    monkeypatch.setattr(scratch, "_NEARLY_FULL", 1 << 62)
    with pytest.raises(CacheMiss), scratch.naming_a_full_disk(), cache_only():
        workspace.parts.keep(b"new")


def test_a_miss_counts_though_a_handler_swallows_or_translates_it(workspace):
    def swallowing():
        with suppress(Exception):
            return workspace.parts.keep(b"new")
        return "a fallback"

    def translating():
        try:
            return workspace.parts.keep(b"new")
        except Exception as error:
            raise BadInput.at("1.png", "损坏。", "Damaged.") from error

    for work in (swallowing, translating):
        with pytest.raises(CacheMiss):
            from_cache(work)
    part = workspace.parts.keep(b"new")
    assert from_cache(swallowing) == from_cache(translating) == part


def test_another_error_is_no_miss():
    with pytest.raises(ZeroDivisionError):
        from_cache(lambda: 1 / 0)


def test_a_memo_answers_in_place_of_the_store(workspace, file):
    scan = inspect_scan(file)
    assert from_cache(lambda: inspect_scan(file, workspace.scan_cache), {file: scan}) is scan
    inspect_scan(file, workspace.scan_cache)
    with pytest.raises(CacheMiss):
        from_cache(lambda: inspect_scan(file, workspace.scan_cache), {})
