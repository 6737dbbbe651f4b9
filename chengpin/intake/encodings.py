"""Text files in the encodings that Chinese Windows, Excel and Notepad save."""

import codecs

from chengpin.errors import BadInput
from chengpin.text import is_wide, simplified

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def decode_text(data: bytes, where: str) -> str:
    """The text, with Unix line ends. Raises BadInput where the encoding is in doubt."""
    marked = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not marked and b"\0" in data.rstrip(b"\0"):
        marked = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    texts = _decodings(data, marked or ["utf-8"])
    if not texts and not marked:
        # Most Big5 is also valid GB18030, but comes out as rare characters; and the other way about.
        texts = sorted(_decodings(data, ["gb18030", "cp950", "big5hkscs"]), key=_common_share, reverse=True)
        shares = [_common_share(text) for text in texts]
        if texts and (
            shares[0] < 0.7
            or any(
                0 <= shares[0] - share < 0.1 and _differ(texts[0], text)
                for text, share in zip(texts, shares, strict=True)
            )
        ):
            texts = []
    if not texts:
        raise BadInput.at(
            where, "无法确定文件的编码。请另存为 UTF-8。", "The file's encoding is unclear. Save it as UTF-8."
        )
    return texts[0].replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\0\x1a")


def _decodings(data: bytes, encodings: list[str]) -> list[str]:
    texts = []
    for encoding in encodings:
        try:
            texts.append(data.decode(encoding))
        except UnicodeDecodeError:
            continue
    return texts


def _differ(one: str, other: str) -> bool:
    """More than the few marks in which the two kinds of Big5 do."""
    return sum(a != b and a.isalpha() for a, b in zip(one, other, strict=False)) > 0


def _common_share(text: str) -> float:
    chars = [char for char in simplified(text) if not char.isascii()]
    # GB 2312 keeps its 3,755 common characters in these rows.
    common = sum(
        b"\xb0" <= char.encode("gb2312", "ignore") < b"\xd8" or (is_wide(char) and not char.isalpha()) for char in chars
    )
    return common / max(len(chars), 1)
