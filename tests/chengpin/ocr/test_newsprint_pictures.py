import numpy as np
import pytest
from PIL import Image, ImageDraw

from chengpin.imaging.ink import ink_mask
from chengpin.ocr.profiles.newspaper.overlaps import clear_of_pictures
from chengpin.ocr.profiles.newspaper.pictures import picture_boxes
from chengpin.ocr.stages.contracts import PageImage
from chengpin.records import Box
from chengpin_app.demo.drawing import INK, PAPER, font, landscape
from tests.helpers.newspapers import PROSE, SIZE
from tests.helpers.support import line_of, vips


class Sheet:
    """A page with a row of text at its head and foot, whose lines are known without reading."""

    def __init__(self):
        self.image, self.lines = Image.new("RGB", (900, 900), PAPER), []
        self.pen = ImageDraw.Draw(self.image)
        self.text(100, 40, 1, 35)
        self.text(100, 840, 1, 35)

    def text(self, left, top, rows, measure, colour=INK):
        for row in range(rows):
            text = (PROSE * 3)[row : row + measure]
            self.pen.text((left, top + 28 * row), text, colour, font(SIZE, False), "lt")
            self.lines.append(line_of(text, left, top + 28 * row, SIZE))

    def photograph(self, left, top, right, bottom):
        self.image.paste(landscape(right - left, bottom - top, left), (left, top))
        return pytest.approx((left, top, right, bottom), abs=6)

    def pictures(self):
        grey = np.asarray(self.image.convert("L"))
        page = PageImage(vips(self.image), grey, ink_mask(grey), "colour")
        return [tuple(box) for box in sorted(picture_boxes(page, self.lines, [], SIZE))]


def test_photographs_close_together_are_apart_and_without_their_caption():
    sheet = Sheet()
    wanted = [sheet.photograph(*box) for box in ((100, 100, 450, 500), (462, 100, 800, 294), (462, 306, 800, 500))]
    sheet.text(100, 508, 2, 35)
    assert sheet.pictures() == wanted


@pytest.mark.parametrize(("ground", "colour"), [((40, 100, 70), PAPER), ((200, 220, 200), INK)])
def test_a_panel_of_text_is_no_picture_though_one_touches_it(ground, colour):
    sheet = Sheet()
    sheet.pen.rectangle((100, 100, 800, 400), ground)
    sheet.text(130, 130, 3, 20, colour)
    wanted = sheet.photograph(100, 400, 400, 700)
    assert sheet.pictures() == [wanted]


def test_a_cut_out_is_found_inside_the_text_that_wraps_it():
    sheet = Sheet()
    sheet.pen.polygon([(100, 200), (200, 200), (380, 620), (100, 620)], (70, 80, 120))
    for row in range(15):
        sheet.text(240 + 12 * row, 200 + 28 * row, 1, 18)
    ((left, top, right, bottom),) = sheet.pictures()
    assert (left, top, bottom) == pytest.approx((100, 200, 620), abs=6)
    assert 260 < right < 380


def test_a_frame_around_text_and_a_stain_in_the_margin_are_no_pictures():
    sheet = Sheet()
    sheet.pen.rectangle((150, 150, 750, 600), None, INK, 8)
    sheet.text(300, 300, 2, 8)
    sheet.pen.ellipse((-40, 300, 95, 460), (120, 110, 90))
    assert sheet.pictures() == []


def test_an_edge_in_a_photograph_is_no_rule():
    inside, beside = Box(120, 200, 380, 204), Box(100, 420, 400, 423)
    assert clear_of_pictures([inside, beside], [Box(100, 100, 400, 400)], SIZE) == [beside]
