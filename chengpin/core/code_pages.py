"""Telling GB18030 from Big5. Most bytes are valid in both, but come out as rare characters in the wrong one."""

from contextlib import suppress

from chengpin.core.text import is_wide, simplified

_SAMPLE = 20_000


def likely_code_pages(data: bytes) -> dict[str, str]:
    """The text under each code page that may be right. One means that it is clear."""
    texts = {}
    for encoding in ("gb18030", "cp950", "big5hkscs"):
        with suppress(UnicodeDecodeError):
            texts[encoding] = data.decode(encoding)
    if "cp950" in texts and not _differ(texts["cp950"], texts.get("big5hkscs", "")):
        texts.pop("big5hkscs", None)
    shares = {encoding: _common_share(text) for encoding, text in texts.items()}
    best = max(shares.values(), default=0)
    return {encoding: texts[encoding] for encoding, share in shares.items() if best >= 0.7 and best - share < 0.1}


def _differ(one: str, other: str) -> bool:
    """More than the few marks in which the two kinds of Big5 do."""
    return any(a != b and a.isalpha() for a, b in zip(one, other, strict=False))


def _common_share(text: str) -> float:
    chars = simplified("".join(char for char in text if not char.isascii())[:_SAMPLE])
    # GB 2312 keeps its 3,755 common characters in these rows.
    common = sum(
        b"\xb0" <= char.encode("gb2312", "ignore") < b"\xd8" or (is_wide(char) and not char.isalpha()) for char in chars
    )
    return common / max(len(chars), 1)
