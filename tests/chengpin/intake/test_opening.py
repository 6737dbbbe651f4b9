"""Opening scans in another process."""

import os
from pathlib import Path

from PIL import Image

from chengpin.intake.opening import open_apart
from chengpin.storage import open_store
from tests.helpers.support import scan_file


def test_a_file_that_hangs_its_decoder_is_named_and_the_others_open(tmp_path, monkeypatch):
    for name in ("1.bmp", "2.bmp"):
        Image.new("L", (8, 8)).save(tmp_path / name)
    with (tmp_path / "2.bmp").open("ab") as file:
        file.write(b"keeps")
    files, cache = [scan_file(tmp_path / name) for name in ("1.bmp", "2.bmp")], open_store(tmp_path / "cache")
    (known,) = open_apart(files[:1], cache)
    hanging = Path(__file__).parents[2] / "helpers/hanging"
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join([str(hanging), os.environ.get("PYTHONPATH", "")]))
    monkeypatch.setenv("CHENGPIN_HUNG_SECONDS", "2")
    sound, hung = open_apart(files, cache)
    assert sound.sha256 == known.sha256 and sound.frames == [0]
    assert hung.problems[0].where.endswith("2.bmp") and "no answer in 2 s" in hung.problems[0].en
