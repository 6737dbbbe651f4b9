"""Pieces of scans for the browser. A scan is decoded once, into a tiled copy from which any piece is cut at once."""

import math
import shutil
import tempfile
import weakref
from collections import OrderedDict, defaultdict
from pathlib import Path
from threading import Lock, Semaphore
from urllib.parse import urlencode

import cv2
import numpy as np
import pyvips

from chengpin.formats.images import jpeg
from chengpin.intake.scans import decode
from chengpin.ocr.library import PageRef
from chengpin.records import Box, Geometry
from chengpin.storage.owners import scratch_prefix

_MOST_BYTES = 2_000_000_000
_DECODED_AT_ONCE = 2


def picture_url(index: int, ref: PageRef, geometry: Geometry) -> str:
    """Says where the page lies on which scan, so a browser may keep the answer. It adds the edges of a piece."""
    (x, y), (far_x, far_y) = geometry.to_scan(0, 0), geometry.to_scan(1000, 0)
    angle = math.degrees(math.atan2(far_y - y, far_x - x))
    place = {
        "scan": f"{ref.scan_sha256[:12]}-{ref.frame}",
        "x": round(x, 2),
        "y": round(y, 2),
        "angle": round(angle, 3),
    }
    return f"api/pages/{index}/picture?{urlencode(place)}"


class Pictures:
    def __init__(self) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix=scratch_prefix()))
        weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
        self._sizes: OrderedDict[Path, int] = OrderedDict()
        self._making: defaultdict[Path, Lock] = defaultdict(Lock)
        self._lock, self._decoding = Lock(), Semaphore(_DECODED_AT_ONCE)

    def piece(self, ref: PageRef, origin: tuple[float, float], angle: float, box: Box, longest: int) -> bytes:
        """A JPEG of the box on a page whose top left is at `origin` on the scan, and whose top edge runs at `angle`."""
        scan = self._tiled(ref)
        cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
        corners = np.array([(box.left, box.top), (box.right, box.top), (box.left, box.bottom), (box.right, box.bottom)])
        on_scan = corners @ np.array([[cos, sin], [-sin, cos]]) + origin
        around = Box(*map(math.floor, on_scan.min(axis=0)), *map(math.ceil, on_scan.max(axis=0)))
        around = around.grown(2).within(scan.width, scan.height)
        scale = min(longest / max(box.width, box.height), 1)
        size = max(round(box.width * scale), 1), max(round(box.height * scale), 1)
        if min(around.width, around.height) * scale < 1:
            return jpeg(pyvips.Image.black(*size).new_from_image(255), None, 50)
        source = scan.crop(around.left, around.top, around.width, around.height).resize(scale).numpy()
        # OpenCV counts from the centres of pixels.
        start = ((on_scan[:3] - around[:2]) * scale - 0.5).astype(np.float32)
        end = np.array([(0, 0), (size[0], 0), (0, size[1])], np.float32) - 0.5
        pixels = cv2.warpAffine(
            source, cv2.getAffineTransform(start, end), size, flags=cv2.INTER_CUBIC, borderValue=(255, 255, 255)
        )
        return jpeg(pyvips.Image.new_from_array(pixels, interpretation="srgb" if pixels.ndim == 3 else "b-w"), None, 88)

    def _tiled(self, ref: PageRef) -> pyvips.Image:
        path = self._folder / f"{ref.scan_sha256}-{ref.frame}.tif"
        with self._lock:
            making = self._making[path]
        with making:
            if path not in self._sizes or not path.exists():
                with self._decoding:
                    self._folder.mkdir(exist_ok=True)  # a system may clear its temporary folder while we run
                    decode(ref.file, ref.frame).image.tiffsave(str(path), tile=True, compression="jpeg", Q=89)
            with self._lock:
                self._sizes[path] = path.stat().st_size
                self._sizes.move_to_end(path)
                while sum(self._sizes.values()) > _MOST_BYTES and len(self._sizes) > 1:
                    self._sizes.popitem(last=False)[0].unlink(missing_ok=True)
                return pyvips.Image.tiffload(str(path))
