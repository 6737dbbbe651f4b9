"""Each fault of an image is named, and what only resembles one is not."""

from functools import partial

import cv2
import numpy as np
import pytest
from PIL import Image

from chengpin.inspection.likeness import alike_pairs
from chengpin.inspection.looks import Look, look_at
from chengpin.inspection.quality import image_faults
from chengpin.records import Geometry
from chengpin_app.demo.drawing import landscape, scanned
from tests.helpers.numbered import drawn_page
from tests.helpers.spoiling import FAULTS
from tests.helpers.support import frame


def level(number):
    return np.array(scanned(drawn_page(number), number, skew=0))


def look(image):
    return look_at(frame(Image.fromarray(image)), Geometry.unchanged(*image.shape[1::-1]))


@pytest.fixture(scope="module")
def book():
    return [look(level(number)) for number in range(1, 6)]


def rules(book, *images, blank=False):
    looks = [*book[:2], *map(look, images), *book[2:]]
    return {
        (fault.page, fault.rule) for fault in image_faults(looks, [blank and page == 2 for page in range(len(looks))])
    }


@pytest.mark.parametrize("kind", FAULTS)
@pytest.mark.parametrize("seed", [1, 2])
def test_each_fault_is_named_on_its_page_alone(book, kind, seed):
    spoil, rule = FAULTS[kind]
    spoil = partial(spoil, page_mm=80) if kind == "blur" else spoil
    assert rules(book, spoil(level(9), np.random.default_rng(seed))) == {(2, rule)}


def test_a_sound_book_has_none(book):
    assert rules(book, level(9)) == set()
    assert Look.from_json(book[0].to_json()) == book[0]


def test_pictures_tints_rules_and_thumb_indexes_are_printed(book):
    pictured, tinted, ruled = level(7), level(8), level(9)
    pictured[400:700, 150:790] = np.asarray(landscape(640, 300, 1))
    tinted[130:330, 130:810] = (tinted[130:330, 130:810] * (0.8, 0.88, 1)).astype(np.uint8)
    cv2.rectangle(ruled, (120, 110), (820, 740), (30, 30, 30), 3)
    tabs = [level(10), level(11)]
    for tab in tabs:
        tab[300:390, -60:] = 90
    assert rules(book, pictured, tinted, ruled, *tabs) == set()


def test_show_through_on_a_blank_page_is_not_pale_print(book):
    paper = np.array([242, 237, 225])
    ghost = (paper - 0.14 * (paper - cv2.GaussianBlur(level(9), (0, 0), 2.5)[:, ::-1])).astype(np.uint8)
    faint = (paper - 0.14 * (paper - level(9))).astype(np.uint8)
    assert rules(book, ghost, blank=True) == set()
    assert rules(book, faint, blank=True) == {(2, "scan.pale")}


def test_black_and_white_scans_by_the_weight_of_their_strokes():
    def bilevel(number, threshold=140):
        grey = cv2.resize(level(number)[..., 1], None, fx=2, fy=2, interpolation=cv2.INTER_CUBIC)
        return np.where(cv2.GaussianBlur(grey, (0, 0), 1) < threshold, 0, 255).astype(np.uint8)

    book = [look(bilevel(number, 165)) for number in range(1, 5)]
    assert rules(book, bilevel(9, 220)) == {(2, "scan.dark")}
    assert rules(book, bilevel(9, 105)) == {(2, "scan.pale")}


def test_a_second_scan_is_like_its_page_and_no_other(book):
    again = cv2.resize(level(3)[20:, 35:], None, fx=1.3, fy=1.3) // 4 * 3
    fingerprints = [own.fingerprint for own in (*book, look(again), look(np.full((900, 940), 240, np.uint8)))]
    assert [pair[:2] for pair in alike_pairs(fingerprints, 0.42)] == [(2, 5)]
