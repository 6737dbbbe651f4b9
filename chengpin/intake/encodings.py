"""Text files in the encodings that Chinese Windows, Excel and Notepad save."""

import codecs

from chengpin.core.code_pages import likely_code_pages
from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue

message = Catalogue(__name__)

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def decode_text(data: bytes, where: str) -> str:
    """The text, with Unix line ends. Raises BadInput where the encoding is in doubt."""
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        texts = [data.decode(encoding or "utf-8")]
    except UnicodeDecodeError:
        texts = [] if encoding else list(likely_code_pages(data).values())
    if len(texts) != 1:
        raise BadInput.of(where, message("encoding.unclear"))
    return texts[0].replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").replace("\0", "").rstrip("\x1a")


def _unmarked_utf16(data: bytes) -> str | None:
    """Its separators and line ends are half zeros. A stray zero in other text is far rarer.

    Long Chinese prose has few zeros, and is known by its line feeds.
    """
    zeros = data.rstrip(b"\0").count(0)
    if zeros < 2:
        return None
    if zeros * 50 < len(data):
        readings = {name: data.decode(name, "replace") for name in ("utf-16-le", "utf-16-be")}
        return next((name for name, text in readings.items() if "\n" in text and "\ufffd" not in text), None)
    return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
