import numpy as np
import pytest
from PIL import Image

from chengpin.imaging.borders import inside_borders
from chengpin.imaging.ink import grey_pixels, ink_mask
from chengpin.imaging.skew import straightening_angle
from chengpin.imaging.spreads import fold_position
from chengpin.imaging.tone import is_blank, tone_of
from chengpin.imaging.transform import binarised, page_image
from chengpin.records import Box, Geometry
from chengpin_app.demo.drawing import Sheet, landscape, scanned, side_by_side
from tests.helpers.support import TRADITIONAL, small_page, vips


def grey(picture):
    return grey_pixels(vips(picture))


@pytest.mark.parametrize("vertical", [False, True])
@pytest.mark.parametrize("skew", [-7, -1.3, 0, 0.4, 3.2])
def test_skew(skew, vertical):
    page = small_page(TRADITIONAL * 2, vertical=vertical).image
    assert straightening_angle(grey(scanned(page, 1, skew=skew, border=40))) == pytest.approx(skew, abs=0.2)


def test_the_dither_of_grey_paper_does_not_hide_the_skew():
    page = small_page(TRADITIONAL * 2, paper=(200, 200, 200)).image.resize((2700, 3300))
    dithered = page.rotate(2, Image.Resampling.BICUBIC, fillcolor=(200, 200, 200)).convert("1").convert("L")
    assert straightening_angle(grey(dithered)) == pytest.approx(2, abs=0.2)


def test_a_picture_is_not_turned():
    assert straightening_angle(grey(scanned(landscape(900, 700, 1), 1, skew=0))) == 0


def test_black_borders_go_and_the_page_stays():
    crop = inside_borders(vips(scanned(small_page().image, 1, skew=2, border=90)), 2)
    assert crop == pytest.approx((90, 90, 990, 1190), abs=10)
    assert Box(90, 90, 990, 1190).overlap(crop) == crop.area


def test_design_is_not_taken_for_a_border():
    banded = small_page()
    banded.pen.rectangle((0, 1000, 900, 1100), fill=(10, 10, 10))
    banded.position, banded.ink = 1025, (250, 250, 250)
    banded.line("黑底白字的書眉")
    cover = small_page(paper=(20, 20, 20), ink=(250, 250, 250))
    assert [inside_borders(vips(sheet.image), 0) for sheet in (small_page(), banded, cover)] == [(0, 0, 900, 1100)] * 3


def test_the_fold_is_found_with_or_without_a_shadow():
    page = small_page(TRADITIONAL * 2).image
    assert fold_position(grey(side_by_side(page, page)), 0) == pytest.approx(900, abs=8)
    assert fold_position(np.hstack([grey(page), np.full_like(grey(page), grey(page)[0, 0])]), 0) == 900


def test_a_landscape_page_is_not_a_spread():
    assert fold_position(grey(small_page(TRADITIONAL * 4, width=1500).image), 0) is None


def test_tone_goes_by_what_is_printed():
    sheet = small_page()
    assert tone_of(vips(scanned(sheet.image, 1))) == "bw"
    sheet.picture(400, 1)
    assert tone_of(vips(scanned(sheet.image, 1))) == "colour"
    assert tone_of(vips(scanned(sheet.image, 1).convert("L").convert("RGB"))) == "grey"


def test_a_page_with_only_its_number_is_not_blank():
    sheet = Sheet()
    sheet.pen.ellipse((700, 900, 704, 904), fill=0)
    assert is_blank(ink_mask(grey(scanned(sheet.image, 1))))
    sheet.folio(1)
    assert not is_blank(ink_mask(grey(scanned(sheet.image, 1))))


def test_shading_does_not_turn_black():
    clean = np.asarray(small_page().image.convert("L"))
    shaded = Image.fromarray((clean * np.linspace(0.55, 1, 900)).astype(np.uint8))
    assert np.mean((binarised(vips(shaded)).numpy() == 0) != (clean < 150)) < 0.003


@pytest.mark.parametrize("turns", range(4))
def test_a_point_of_the_page_maps_back_to_the_scan(turns):
    scan = Image.new("L", (400, 300), 255)
    scan.paste(0, (208, 128, 212, 132))
    geometry = Geometry(
        scan_size=(400, 300), quarter_turns=turns, part=Box(50, 0, 290, 280), rotation=6, crop=Box(9, 5, 230, 270)
    )
    rows, columns = np.nonzero(page_image(vips(scan), geometry).numpy() < 128)
    assert geometry.to_scan(columns.mean() + 0.5, rows.mean() + 0.5) == pytest.approx((210, 130), abs=0.7)
