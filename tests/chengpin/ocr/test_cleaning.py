"""The copy that is read is cleaned. What is taken off it is named, and the scan stays as it is."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.settings import PageSettings
from chengpin_app.demo.drawing import font
from tests.helpers.marks import PROSE, bent, read, rows_of, typeset, with_show_through, with_stamp, with_watermark
from tests.helpers.support import frame

SPOILT = {
    "show-through": (with_show_through, ["show-through"]),
    "slanted watermark": (lambda page: with_watermark(page, 30, 70), ["watermark"]),
    "level watermark": (lambda page: with_watermark(page, 0, 120), ["watermark"]),
    "red stamp": (lambda page: with_stamp(page, (210, 30, 40)), ["stamp"]),
    "blue stamp": (lambda page: with_stamp(page, (40, 60, 190)), ["stamp"]),
    "curved": (bent, []),
}


@pytest.mark.parametrize(("spoil", "marks"), SPOILT.values(), ids=SPOILT)
def test_only_the_text_is_read(spoil, marks):
    scan = frame(spoil(typeset(PROSE)).convert("RGB"))
    before = scan.image.numpy().copy()
    (page,) = read_frame(scan, PageSettings())
    assert (rows_of(page), [mark.kind for mark in page.marks], page.unread) == (PROSE, marks, [])
    assert np.array_equal(scan.image.numpy(), before)


def test_coloured_text_is_no_stamp():
    picture = typeset(PROSE).convert("RGB")
    ImageDraw.Draw(picture).text((400, 520), "山村小学\n建校纪念", (210, 30, 40), font(80, False, heading=True))
    page = read(picture)
    assert (rows_of(page), page.marks) == ([*PROSE, "山村小学", "建校纪念"], [])


@pytest.mark.parametrize("profile", ["book", "newspaper"])
def test_small_pale_type_under_a_black_headline_is_read(profile):
    picture = typeset(PROSE * 2).resize((420, 258), Image.Resampling.LANCZOS).point(lambda grey: 195 + grey * 50 // 255)
    page = Image.new("L", (480, 420), 245)
    page.paste(picture, (30, 120))
    ImageDraw.Draw(page).text((60, 40), "山村小学迁新址", 20, font(48, False, heading=True))
    found = rows_of(read_frame(frame(page), PageSettings(profile=profile))[0])
    assert [row[:5] for row in found] == [row[:5] for row in ["山村小学迁新址", *PROSE * 2]]
