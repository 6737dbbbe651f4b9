"""Scans that would fall to a title, being its job's only one or starting alike, but are named as another paper's."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import PurePosixPath

from chengpin.core.text import simplified
from chengpin.delivery.jobs.belonging import proper_name
from chengpin.lines.newspaper.description import Description
from chengpin.lines.newspaper.names import SERIES, before_date

_ID = re.compile(r"(?<!\d)(2[1-9]\d{6})[_\- ]?(\d{3})(?!\d)")
_SAYS_NO_TITLE = re.compile(
    rf"{'|'.join(SERIES)}|(中华)?民国|[头通]?版$|[旧老]?报[纸刊]|^[旧老本]报|合订本|缩微|胶[卷片]"
)
_PAPER = re.compile(r".(报|[日晚晨周月]刊)$")


def other_papers(paths: Sequence[str], title: Description, has_folder: bool) -> dict[str, list[str]]:
    """Each folder or file that is so named, with its scans. `has_folder` if the title's stated folder holds others."""
    own = {_name(name) for name in (title.title, *title.other_titles)} - {""}
    strange: dict[str, list[str]] = {}
    labelled: dict[str, dict[str, str]] = {}
    for path in paths:
        parts = path.split("/")
        ids = [(depth, found) for depth, part in enumerate(parts, 1) if (found := _ID.match(_half_width(part)))]
        if other := [
            depth for depth, found in ids if f"{found[1]}_{found[2]}" != title.book_id and "?" not in title.book_id
        ]:
            strange.setdefault("/".join(parts[: other[0]]), []).append(path)
        elif ids:
            has_folder = True
        else:
            labelled[path] = _labels(path)
    common = set.intersection(*map(set, labelled.values())) if labelled else set()
    first = {next((name for name in labels if name not in common), "") for labels in labelled.values()} - {""}
    contested = has_folder or len(first) > 1 or any(own & labels.keys() - common for labels in labelled.values())
    for path, labels in labelled.items():
        for name, place in labels.items() if own.isdisjoint(labels) else []:
            akin = any(name in mine or mine in name for mine in own)
            is_paper = bool(_PAPER.search(name) and own)
            # 晶报上海 is 晶报, while 晶报晚刊 beside 晶报 is not.
            if akin and not is_paper:
                break
            if (is_paper and not akin) or (contested and (has_folder or name not in common)):
                strange.setdefault(place, []).append(path)
                break
    return strange


def _half_width(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def _name(text: str) -> str:
    return proper_name(_SAYS_NO_TITLE.sub(" ", simplified(text)))


def _labels(path: str) -> dict[str, str]:
    """The names in a path that may be a paper's, each with the path up to it.

    After the date, and in a file's name that has none, most are remarks or sections, and only one like 申报 counts.
    """
    parts, start = path.split("/"), before_date(path)
    leading = parts[:-1] if start is None else start.split("/")
    labels: dict[str, str] = {}
    for depth, part in enumerate([*parts[:-1], PurePosixPath(path).stem]):
        names = [_name(leading[depth])] if depth < len(leading) else []
        if depth >= len(leading) - (start is not None):
            names += [name for word in re.split(r"[\d\W_]+", part) if _PAPER.search(name := _name(word.lstrip("日号")))]
        for name in filter(None, names):
            labels.setdefault(name, "/".join(parts[: depth + 1]))
    return labels
