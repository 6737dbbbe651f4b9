"""The 古籍 flow, through a real Prefect server."""

from pathlib import Path

import numpy as np
import pytest
from lxml import etree
from PIL import Image

from chengpin.lines import check
from chengpin.storage import open_store
from chengpin_app.demo import guji as demo
from chengpin_app.demo.drawing import scanned
from flows.guji import guji
from tests.helpers.films import unpacked
from tests.helpers.support import outside

pytestmark = pytest.mark.usefixtures("prefect_server")


def test_the_sample_book(tmp_path):
    demo.write_job(tmp_path / "job")
    outcome = guji(str(tmp_path / "job"), str(tmp_path / "out"))
    book, beside = Path(outcome.tree, "千字文注"), Path(outcome.tree).parent
    assert [finding.rule for finding in outcome.findings] == ["guji.leaf.red"]
    assert {path.name for path in book.glob("卷上/Cutout/*") if "YW" not in path.name} == {
        "001-BL-001.jpg",
        "001-KT-001.jpg",  # the seal
        "002-KT-001.jpg",
    }
    assert [path.name for path in book.glob("卷下/XML/*")] == ["003.xml"]
    (design,) = etree.parse(book / "卷上/Format.xml").iter("format")
    assert design.find("using_page").get("page_id_range") == "1-2"
    assert design.find("box_and_line").get("show_column_line") == "1,1,1,1,1,1,1,1"
    assert "天地玄黃（天色深遠／地色中和）宇宙\n" in (beside / "text/千字文注/卷上.txt").read_text(encoding="utf-8")
    for kind in ("pdf", "redrawn"):
        assert "始制文字乃服衣裳推位" in outside("pdftotext", "-raw", beside / kind / "千字文注/卷下.pdf", "-")
    assert Path(outcome.report).read_text(encoding="utf-8").count('<figure class="exhibit">') == 3

    again = guji(str(tmp_path / "job"), str(tmp_path / "out"))
    assert (again.unchanged, again.recognised) == (True, 0)


def test_halves_are_joined_and_put_on_media(tmp_path):
    image = demo.leaves()["卷下/1.jpg"].image
    (tmp_path / "job/scans").mkdir(parents=True)
    for name, half in zip(("2.png", "1.png"), np.array_split(np.asarray(image), 2, axis=1), strict=True):
        scanned(Image.fromarray(half), 1, skew=0).save(tmp_path / "job/scans" / name, dpi=(300, 300))
    toml = (
        'line = "guji"\n[book]\ntitle = "千文"\n[guji]\njoin_halves = true\nmedium = "dvd"\nmedium_bytes = 1_300_000\n'
    )
    (tmp_path / "job/job.toml").write_text(toml, encoding="utf-8")
    outcome = guji(str(tmp_path / "job"), str(tmp_path / "out"))
    (leaf,) = Path(outcome.tree).glob("DVD*/千文/001/XML/*")
    page = etree.parse(leaf).find("page")
    assert abs(float(page.get("page_width")) - image.width) < 8
    columns = {line.get("column_index"): "".join(line.xpath("char/text()")) for line in page.iter("text_line")}
    assert (columns["0"], columns["4"]) == ("千字文注卷下", "讓國有虞陶唐")
    assert check(outcome.tree).findings == []


def test_a_book_with_a_chinese_title_gets_its_disc_image(tmp_path):
    (tmp_path / "job/scans").mkdir(parents=True)
    scanned(demo.leaves()["卷下/1.jpg"].image, 1, skew=0).save(tmp_path / "job/scans/1.jpg", dpi=(300, 300))
    toml = 'line = "guji"\n[book]\ntitle = "千文"\n[guji]\nmedium = "dvd"\n[discs]\nimages = true\n'
    (tmp_path / "job/job.toml").write_text(toml, encoding="utf-8")
    outcome = guji(str(tmp_path / "job"), str(tmp_path / "out"))
    (image,) = Path(outcome.tree).parent.glob("discs/*.iso")
    label, hashes = unpacked(image, tmp_path / "unpacked")
    disc = open_store(Path(outcome.tree, label))
    assert hashes == {entry.key: disc.sha256(entry.key) for entry in disc.entries()}
    assert any(path.startswith("千文/001/XML/") for path in hashes) and check(str(image)).passed
