"""How much chengpin reads. Each limit lies well above real work, and is stated in docs/limits.md."""

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue

message = Catalogue(__name__)

PIXELS = 1_000_000_000
"""In one image: four times a double broadsheet at 600 dpi."""
PAGES = 50_000
"""In one scan file."""
SCAN_BYTES = 64 << 30
DJVU_SECONDS = 300
"""For decoding one page."""
JOB_FILE_BYTES = 16 << 20
CATALOG_BYTES = 128 << 20
"""Of a catalogue, a list of issues or a file of MARC records."""
CELLS = 20_000_000
"""In a workbook, counted from each sheet's first cell to its last."""
WORKBOOK_MEMORY = 2 << 30
WORKBOOK_SECONDS = 120
DOCUMENT_BYTES = 256 << 20
"""Of XML, and of any other text that the checker reads whole."""
XML_TAGS = 5_000_000
DATABASE_BYTES = 2 << 30
"""Jet's own."""
ARCHIVE_RATIO = 50
"""An archive may expand to this many times its size, and always to DOCUMENT_BYTES."""
ARCHIVE_MEMBERS = 200_000


def refuse_if_over(where: str, size: int, limit: int) -> None:
    if size > limit:
        raise BadInput.of(where, message("limit.file-size", size=size, megabytes=limit >> 20))
