"""How much chengpin reads. Each limit lies well above real work, and is stated in docs/limits.md."""

from chengpin.core.errors import BadInput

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
        raise BadInput.at(
            where,
            f"文件有 {size:,} 字节，超过 {limit >> 20:,} MB 的上限。请核对是否放错了文件，或把它分小。",
            f"At {size:,} bytes the file is over the limit of {limit >> 20:,} MB. "
            "Make sure that it is the right one, or divide it.",
        )
