"""Faults of scanning, put on a sound scan. Each takes an RGB or grey array and a random generator."""

import cv2
import numpy as np


def _rgb(image):
    return np.ascontiguousarray(image if image.ndim == 3 else np.dstack([image] * 3)).copy()


def _paper(image):
    return np.percentile(_rgb(image)[::8, ::8].reshape(-1, 3), 80, axis=0)


def _print_area(image):
    grey = _rgb(image).mean(axis=2)
    dark = grey < 0.7 * np.percentile(grey[::4, ::4], 80)
    dark[:, dark.mean(axis=0) > 0.5] = dark[dark.mean(axis=1) > 0.7] = False
    ys, xs = np.nonzero(dark)
    (left, right), (top, bottom) = np.percentile(xs, [1, 99]), np.percentile(ys, [1, 99])
    return int(left), int(top), int(right), int(bottom)


def scanned_again(image, rng):
    """The same page, laid on the glass anew."""
    image = _rgb(image)
    height, width = image.shape[:2]
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), rng.uniform(-1.5, 1.5), rng.uniform(0.98, 1.02))
    matrix[:, 2] += rng.uniform(-0.015, 0.015, 2) * (width, height)
    moved = cv2.warpAffine(image, matrix, (width, height), borderValue=_paper(image).tolist())
    noise = rng.standard_normal((height, width, 1), np.float32) * 3
    return (moved * np.float32(rng.uniform(0.9, 1.04)) + noise).clip(0, 255).astype(np.uint8)


def blurred(image, rng, page_mm=210):
    """By 0.15 to 0.3 mm; one time in three, only towards one side."""
    soft = cv2.GaussianBlur(image, (0, 0), rng.uniform(0.15, 0.3) * max(image.shape) / page_mm)
    if rng.random() < 1 / 3:
        soft[:, image.shape[1] // 2 :] = image[:, image.shape[1] // 2 :]
    return soft


def pale(image, rng):
    return (255 - (255 - image.astype(np.float32)) * rng.uniform(0.25, 0.55)).astype(np.uint8)


def dark(image, rng):
    return (image * np.float32(rng.uniform(0.3, 0.68))).astype(np.uint8)


def cut_off(image, rng):
    """The page slides over an edge of the glass, so that the scan keeps its size."""
    left, top, right, bottom = _print_area(image)
    height, width = image.shape[:2]
    x, y = rng.uniform(0.04, 0.2) * (right - left), rng.uniform(0.06, 0.2) * (bottom - top)
    shift = [(-left - x, 0), (width - right + x, 0), (0, -top - y), (0, height - bottom + y)][rng.integers(4)]
    matrix = np.array([[1, 0, round(shift[0])], [0, 1, round(shift[1])]], float)
    return cv2.warpAffine(_rgb(image), matrix, (width, height), borderValue=_paper(image).tolist())


def streaked(image, rng):
    image, (left, top, right, bottom) = _rgb(image), _print_area(image)
    colour = np.array([(20, 20, 20), (130, 130, 130), (220, 60, 60), (70, 190, 90), (255, 255, 255)][rng.integers(5)])
    thickness, across = max(round(rng.uniform(0.001, 0.004) * max(image.shape)), 2), rng.random() < 0.25
    first, last = (top, bottom) if across else (left, right)
    at = round(first + rng.uniform(0.1, 0.9) * (last - first))
    (image.transpose(1, 0, 2) if across else image)[:, at : at + thickness] = colour
    return image


def with_finger(image, rng):
    turns = rng.integers(4)
    grey, page = image.ndim == 2 and rng.random() < 0.5, np.rot90(_rgb(image), turns).copy()
    long = max(page.shape)
    mask = np.zeros(page.shape[:2], np.uint8)
    middle = 0, round(rng.uniform(0.15, 0.85) * len(page))
    axes = round(rng.uniform(0.07, 0.16) * long), round(rng.uniform(0.025, 0.045) * long)
    cv2.ellipse(mask, middle, axes, rng.uniform(-30, 30), 0, 360, 255, -1)
    alpha = cv2.GaussianBlur(mask, (0, 0), 0.002 * long)[..., None] / np.float32(255)
    shade = 0.75 + 0.25 * cv2.blur(mask, (axes[1], axes[1]))[..., None] / np.float32(255)
    skin = np.array([(232, 180, 150), (205, 150, 120), (160, 110, 85)][rng.integers(3)], np.float32) * shade
    page = np.rot90((page * (1 - alpha) + skin * alpha).astype(np.uint8), -turns)
    return cv2.cvtColor(np.ascontiguousarray(page), cv2.COLOR_RGB2GRAY) if grey else page


def with_slip(image, rng):
    image, (left, top, right, bottom) = _rgb(image), _print_area(image)
    long = max(image.shape)
    size = rng.uniform(0.05, 0.16) * long, rng.uniform(0.1, 0.3) * long
    middle = left + rng.uniform(0.2, 0.8) * (right - left), top + rng.uniform(0.2, 0.8) * (bottom - top)
    if rng.random() < 0.4:  # a bookmark
        middle = middle[0], 0.4 * size[1]
    corners = cv2.boxPoints((middle, size, rng.uniform(-15, 15))).astype(np.int32)
    colour = [(250, 240, 140), (245, 195, 205), (195, 220, 245), (200, 185, 150), (252, 252, 252)][rng.integers(5)]
    cv2.fillConvexPoly(image, corners, colour, cv2.LINE_AA)
    cv2.polylines(image, [corners], True, [0.7 * level for level in colour], 2, cv2.LINE_AA)  # its shadow
    return image


def resized(image, rng):
    factor = rng.choice([rng.uniform(0.5, 0.88), rng.uniform(1.12, 1.4)])
    return cv2.resize(
        image, None, fx=factor, fy=factor, interpolation=cv2.INTER_AREA if factor < 1 else cv2.INTER_CUBIC
    )


FAULTS = {
    "blur": (blurred, "scan.blurred"),
    "pale": (pale, "scan.pale"),
    "dark": (dark, "scan.dark"),
    "cut off": (cut_off, "scan.cut-off"),
    "streak": (streaked, "scan.streak"),
    "finger": (with_finger, "scan.covered"),
    "slip": (with_slip, "scan.covered"),
    "size": (resized, "scan.size"),
}
"""With the rule that should name each."""
