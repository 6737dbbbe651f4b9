"""Writing a disc image."""

import re
from collections.abc import Callable, Mapping
from contextlib import closing
from pathlib import Path, PurePosixPath

from pycdlib.pycdlib import PyCdlib

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue

message = Catalogue(__name__)

_LONGEST_LABEL, _LONGEST_NAME = 30, 254
"""In bytes: one a character in Latin-1, and otherwise two."""


def write_image(path: Path, label: str, files: Mapping[str, Path], report: Callable[[int, int], None]) -> None:
    """`files` go by their paths on the disc. `report` is told the bytes written and their total.

    The files are in UDF only, since ISO 9660 and Joliet would cut long names short.
    """
    _refuse_if_too_long(label, label, _LONGEST_LABEL)
    for name in files:
        for part in name.split("/"):
            _refuse_if_too_long(name, part, _LONGEST_NAME)
    image = PyCdlib()
    image.new(interchange_level=3, vol_ident=re.sub("[^ -~]", "_", label), app_ident_str="CHENGPIN", udf="2.60")
    _name_volume(image, label)
    with closing(image):
        for folder in sorted({folder for name in files for folder in PurePosixPath(name).parents[:-1]}):
            image.add_directory(udf_path=f"/{folder}")
        for name, source in sorted(files.items()):
            image.add_file(str(source), udf_path=f"/{name}")
        image.write(str(path), blocksize=1 << 20, progress_cb=lambda done, total, _: report(done, total))


def _name_volume(image: PyCdlib, label: str) -> None:
    """pycdlib gives UDF the name of the ISO 9660 side, which can only be ASCII."""
    name = _encoded(label)
    short, long = (name.ljust(size - 1, b"\0") + bytes([len(name)]) for size in (32, 128))
    for descriptors in (image.udf_main_descs, image.udf_reserve_descs):
        descriptors.pvds[0].vol_ident = short
        descriptors.logical_volumes[0].logical_vol_ident = descriptors.impl_use[0].impl_use.log_vol_ident = long
    image.udf_file_set.file_set_ident, image.udf_file_set.log_vol_ident = short, long


def _encoded(name: str) -> bytes:
    """As UDF stores it, after a byte for the width of a character."""
    return b"\x08" + name.encode("latin-1") if max(name) <= "\xff" else b"\x10" + name.encode("utf-16-be")


def _refuse_if_too_long(where: str, name: str, most: int) -> None:
    if len(_encoded(name)) - 1 > most:
        raise BadInput.of(where, message("media.name-too-long", most=most, half=most // 2))
