"""What an EPUB says and shows."""

import html
import io
import posixpath
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from PIL import Image

from chengpin.checking.epubs import OPF, EpubFacts
from chengpin.checking.glances import Glance, glance_at
from chengpin.checking.probes import opened_zip, whole_member
from chengpin.checking.wording import Wording
from chengpin.intake.frame import TooLarge, refuse_if_too_large

_TAG = re.compile(r'<(?:rt\b[^<>]*|span class="rt")>[^<]*|<[^<>]*>')
"""With the reading that ruby puts between a text's characters."""
_PICTURE = re.compile(r"<(?:img|(?:svg:)?image)\b")
_STYLE_SHEET = re.compile(r"""["'(]([^"'()<>]{1,200}\.css)""")


@dataclass(frozen=True)
class EpubContent:
    text: Wording
    pictures: int
    """In the text: the cover is not counted."""
    cover: Glance | None
    styles: set[str]
    """The names of the style sheets that something links to."""


def epub_content(path: Path, facts: EpubFacts) -> EpubContent:
    """It is read leniently: what is malformed is EPUBCheck's to report."""
    texts, pictures, styles = [], 0, set[str]()
    cover_name = _cover_name(facts)
    with opened_zip(path) as archive:
        for name in dict.fromkeys([*map(posixpath.normpath, facts.spine), *facts.names]):
            if name not in facts.names or not name.lower().endswith(("html", ".htm", ".css", ".xml", ".svg")):
                continue
            data = whole_member(archive, name)
            source = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8", errors="replace")
            styles |= {posixpath.basename(unquote(link)) for link in _STYLE_SHEET.findall(source)}
            body = source.partition("<body")[2].partition(">")[2]
            texts.append(Wording.of(html.unescape(_TAG.sub("", body))))
            shows_cover = bool(cover_name) and posixpath.basename(cover_name) in body
            pictures += max(len(_PICTURE.findall(body)) - shows_cover, 0)
        cover = _glance(whole_member(archive, cover_name)) if cover_name in facts.names else None
    return EpubContent(Wording.joined(texts), pictures, cover, styles)


def _cover_name(facts: EpubFacts) -> str:
    ids = {meta.get("content") for meta in facts.package.iter(f"{OPF}meta") if meta.get("name") == "cover"}
    for item in facts.package.iter(f"{OPF}item"):
        if item.get("id", "") in ids or "cover-image" in item.get("properties", ""):
            folder = posixpath.dirname(facts.package_path)
            return posixpath.normpath(posixpath.join(folder, unquote(item.get("href", ""))))
    return ""


def _glance(data: bytes) -> Glance | None:
    try:
        with Image.open(io.BytesIO(data), formats=["JPEG", "PNG", "GIF"]) as image:
            refuse_if_too_large(*image.size)
            return glance_at(image)
    except (OSError, TooLarge):
        return None
