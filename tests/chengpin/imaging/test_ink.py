"""The short cuts on masks, each beside the plain way."""

import cv2
import numpy as np
import pytest

from chengpin.imaging.ink import blobs, closed, halved, only_blobs, opened, percentile


@pytest.fixture(scope="module")
def sparse():
    """Bands of specks and bars, at both edges too, and some nearly within reach of each other."""
    chance, mask = np.random.default_rng(0), np.zeros((1300, 900), np.uint8)
    for top in (0, 40, 68, 130, 600, 1288):
        mask[top : top + 12] = chance.random((12, 900)) < 0.2
        mask[top : top + 12, 100:400] = 1
    return mask


@pytest.mark.parametrize(("width", "height"), [(31, 1), (5, 9), (3, 21), (7, 61)])
def test_opening_and_closing_by_bands_change_no_pixel(sparse, width, height):
    kernel = np.ones((height, width), np.uint8)
    assert np.array_equal(closed(sparse, width, height), cv2.morphologyEx(sparse, cv2.MORPH_CLOSE, kernel))
    assert np.array_equal(opened(sparse, width, height), cv2.dilate(cv2.erode(sparse, kernel, borderValue=0), kernel))
    assert not closed(sparse * 0, width, height).any()


@pytest.mark.parametrize("rows", [slice(None), slice(1, None), slice(15, 1285), slice(None, None, -1)], ids=str)
@pytest.mark.parametrize("ink", ["bands", "rows", "none", "everywhere"])
def test_leaving_out_bare_rows_changes_no_label(sparse, rows, ink):
    chance = np.random.default_rng(3)
    specks = (chance.random(sparse.shape) < 0.3).astype(np.uint8)
    masks = {"bands": sparse, "rows": specks * (chance.random((1300, 1)) < 0.3), "none": sparse * 0}
    mask = np.ascontiguousarray(masks.get(ink, specks)[rows])
    _, labels, stats, _ = cv2.connectedComponentsWithStatsWithAlgorithm(mask, 8, cv2.CV_32S, cv2.CCL_BBDT)
    assert all(map(np.array_equal, blobs(mask), (labels, stats)))


@pytest.mark.parametrize("share", [0, 0.01, 0.5, 0.99, 1])
def test_only_the_wanted_blobs_stay(sparse, share):
    labels, stats = blobs(sparse)
    wanted = np.random.default_rng(1).random(len(stats)) < share
    assert np.array_equal(only_blobs(labels, stats, wanted), wanted[labels] & (labels > 0))


@pytest.mark.parametrize("percent", [0, 0.5, 50, 85, 100])
def test_percentiles_by_counting(percent):
    grey = np.random.default_rng(2).integers(20, 230, (57, 91), np.uint8)[::2, ::3]
    assert percentile(grey, percent) == np.percentile(grey, percent, method="inverted_cdf")


def test_halving_stops_before_the_image_is_too_small():
    shapes = [(5800, 400, 3), (2799, 400), (6000, 1)]
    assert [halved(np.zeros(shape, np.uint8), 1400).shape for shape in shapes] == [(1450, 100, 3), *shapes[1:]]
