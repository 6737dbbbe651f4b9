"""Writing a disc image."""

from collections.abc import Callable, Mapping
from contextlib import closing
from pathlib import Path, PurePosixPath

from pycdlib.pycdlib import PyCdlib

from chengpin.errors import BadInput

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
    image.new(interchange_level=3, vol_ident=label, app_ident_str="CHENGPIN", udf="2.60")
    with closing(image):
        for folder in sorted({folder for name in files for folder in PurePosixPath(name).parents[:-1]}):
            image.add_directory(udf_path=f"/{folder}")
        for name, source in sorted(files.items()):
            image.add_file(str(source), udf_path=f"/{name}")
        image.write(str(path), blocksize=1 << 20, progress_cb=lambda done, total, _: report(done, total))


def _refuse_if_too_long(where: str, name: str, most: int) -> None:
    if (len(name) if max(name) <= "\xff" else len(name.encode("utf-16-be"))) > most:
        raise BadInput.at(
            where,
            f"名称太长，光盘上最多 {most} 个字母或 {most // 2} 个汉字。请缩短。",
            f"The name is too long for a disc: {most} letters at most, or {most // 2} with Chinese. Shorten it.",
        )
