"""Pages drawn with the marks and the faults that reading is apt to lose."""

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.settings import PageSettings
from chengpin_app.demo.drawing import font, scanned
from tests.helpers.support import frame

SIZE, LEFT, TOP, LEADING = 44, 100, 140, 80
PROSE = [
    "山脚下的小学只有三间教室，操场边种着一排白杨。",
    "老师每天走八里路来上课，冬天还要先把炉子生好。",
    "孩子们带着午饭，中午就在走廊里吃，吃完去打水。",
    "后来公路修通了，学校搬到镇上，旧房子成了粮仓。",
]


def typeset(rows, size=SIZE, height=800):
    """Black on white. `^` raises the next character, as a note's mark."""
    page = Image.new("L", (1300, height), 255)
    pen = ImageDraw.Draw(page)
    for number, row in enumerate(rows):
        x, y, raised = LEFT, TOP + number * LEADING, False
        for char in row:
            if char != "^":
                face = font(round(size * (0.62 if raised else 1)), False)
                pen.text((x, y - 0.36 * size * raised), char, 20, face, anchor="ls")
                x += face.getlength(char)
            raised = char == "^"
    return page


def read(picture, **settings):
    (page,) = read_frame(frame(scanned(picture.convert("RGB"), 1, skew=0)), PageSettings(**settings))
    return page


def rows_of(page):
    return [row.replace(" ", "") for row in page.text.splitlines() if row]


def overlaid(page, layer):
    """As one ink over another."""
    product = np.asarray(page.convert("RGB"), float) * np.asarray(layer.convert("RGB")) / 255
    return Image.fromarray(product.astype(np.uint8))


def with_show_through(page):
    back = typeset(PROSE[::-1] * 2).transpose(Image.Transpose.FLIP_LEFT_RIGHT).filter(ImageFilter.GaussianBlur(1))
    return overlaid(page, Image.fromarray(np.roll(np.asarray(back), 25, 0)).point(lambda grey: 175 + grey * 80 // 255))


def with_watermark(page, angle, size):
    layer = Image.new("L", (2400, 2400), 255)
    for y in range(60, 2400, 3 * size):
        ImageDraw.Draw(layer).text((0, y), "试读本严禁复制　" * 6, 185, font(size, False, heading=True))
    return overlaid(page, layer.rotate(angle, Image.Resampling.BICUBIC).crop((550, 800, 1850, 1600)))


def with_stamp(page, colour):
    layer = Image.new("RGB", page.size, "white")
    pen = ImageDraw.Draw(layer)
    pen.ellipse((420, 90, 840, 420), outline=colour, width=8)
    pen.text((630, 255), "县立中学\n图书室藏", colour, font(66, False, heading=True), anchor="mm")
    return overlaid(page, layer)


def bent(page):
    """Into the shadow of a binding on the left."""
    ys, xs = np.mgrid[: page.height, : page.width].astype(np.float32)
    depth = np.clip(1 - xs / 650, 0, 1)
    curved = cv2.remap(np.asarray(page), xs, ys - 90 * depth**2, cv2.INTER_LINEAR, borderValue=255)
    return Image.fromarray((curved * (1 - 0.4 * depth**3)).astype(np.uint8))
