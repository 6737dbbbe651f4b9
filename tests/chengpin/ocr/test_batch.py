"""One file's failure is its own."""

import pytest
from PIL import Image

from chengpin.core.errors import StorageUnavailable
from chengpin.ocr import batch


def run(tmp_path, monkeypatch, step, error):
    for width, name in enumerate("abc", 60):
        page = Image.new("L", (width, 90), 255)
        page.save(tmp_path / f"{name}.tif", save_all=True, append_images=[page] * 2)
    real = getattr(batch, step)

    def failing(*arguments, **options):
        if any(getattr(given, "key", given) in ("b.tif", "b") for given in arguments):
            raise error
        return real(*arguments, **options)

    monkeypatch.setattr(batch, step, failing)
    monkeypatch.delenv("CHENGPIN_DEBUG", raising=False)
    return batch.ocr([tmp_path / f"{name}.tif" for name in "abc"], tmp_path / "out")


@pytest.mark.parametrize("step", ["inspect_scan", "decode", "write_outputs"])
def test_an_unforeseen_error_names_its_file_and_stops_no_other(tmp_path, monkeypatch, step):
    result = run(tmp_path, monkeypatch, step, ZeroDivisionError("by nought"))
    (problem,) = result.problems
    assert isinstance(problem, batch.Fault) and problem.where.endswith("b.tif") and "by nought" in problem.en
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a.pdf", "a.txt", "c.pdf", "c.txt"]
    assert result.pages == 6


def test_a_silent_store_ends_the_run(tmp_path, monkeypatch):
    with pytest.raises(StorageUnavailable):
        run(tmp_path, monkeypatch, "decode", StorageUnavailable())
