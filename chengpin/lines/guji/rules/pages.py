"""What must hold within Format.xml, and within a leaf's XML."""

import re
from collections.abc import Iterator

from chengpin.checking.rules import Violation
from chengpin.lines.guji.rules.documents import Element, having, numbers, whole

_SLACK = 1.0
"""Pixels, for rounding."""
_ONE_CHARACTER = re.compile(".[\ufe00-\ufe0f\U000e0100-\U000e01ef]?")


def check_formats(path: str, formats: Element) -> Iterator[Violation]:
    seen: dict[str, str] = {}
    for design in formats:
        name = design.get("name", "")
        for kind in ("font", "para_style"):
            ids = [whole(element, "id") for element in design.iter(kind)]
            if ids and (min(ids) != 1 or len(set(ids)) < len(ids)):
                yield Violation("guji.id.style", path, format=name, kind=kind)
        for frame in design.iter("box_and_line"):
            count = len(numbers(frame, "show_column_line"))
            if count not in (0, _columns(design)):
                yield Violation("guji.format.columns", path, format=name, columns=_columns(design), count=count)
        described = repr(
            [
                (element.tag, sorted(item for item in element.items() if item[0] != "name" or element.tag == "image"))
                for element in design.iter()
                if element.tag != "using_page"
            ]
        )
        if described in seen:
            yield Violation("guji.format.repeated", path, format=name, other=seen[described])
        seen[described] = name
        yield from _references(path, design, design)
        yield from _boxes(path, design)


def check_page(path: str, page: Element, formats: Element | None) -> Iterator[Violation]:
    yield from _boxes(path, page)
    for char in page.iter("char"):
        text = (char.text or "").strip(" \t\r\n")
        if not (_ONE_CHARACTER.fullmatch(text) or (char.get("ids") and not text)):
            yield Violation("guji.char.text", path, line=char.sourceline)
    for line in page.iter("text_line"):
        if next(line.iter("char", "gaiji", "blur"), None) is None:
            yield Violation("guji.char.none", path, line=line.sourceline)
            break
    if formats is None:
        return
    number = whole(page, "page_id")
    designs = [design for design in formats if any(_covers(use, number) for use in design.iter("using_page"))]
    if len(designs) != 1:
        yield Violation("guji.format.count", path, id=number, count=len(designs))
        return
    yield from _references(path, page, designs[0])
    count, slots = len(list(page.iter("format_text"))), len(list(designs[0].iter("text_format")))
    if count > slots:
        yield Violation("guji.ref.slot", path, count=count, slots=slots)
    columns = _columns(designs[0])
    for line in having(page, "column_index"):
        if 0 < columns <= (index := whole(line, "column_index")):
            yield Violation("guji.ref.column", path, line=line.sourceline, index=index, columns=columns)


def _columns(design: Element) -> int:
    return sum(
        whole(frame, f"{side}_column_num") for frame in design.iter("box_and_line") for side in ("left", "right")
    )


def _covers(use: Element, number: int) -> bool:
    if whole(use, "odd_even") == (2 if number % 2 else 1):
        return False
    spans = re.findall(r"(\d+)\s*(?:-\s*(\d+))?", use.get("page_id_range", ""))
    return any(int(first) <= number <= int(last or first) for first, last in spans)


def _references(path: str, content: Element, design: Element) -> Iterator[Violation]:
    """Each missing id once, at its first use."""
    for rule, kind in (("guji.ref.font", "font"), ("guji.ref.style", "para_style")):
        known = {whole(element, "id") for element in design.iter(kind)}
        for element in content.iter("text_format", *(("char", "gaiji") if kind == "font" else ("text_line",))):
            if (wanted := whole(element, f"{kind}_id")) not in known:
                known.add(wanted)
                yield Violation(rule, path, line=element.sourceline, id=wanted)


def _boxes(path: str, sheet: Element) -> Iterator[Violation]:
    """`sheet` is a page or a format."""
    bounds = [0, 0, *numbers(sheet, "page_width"), *numbers(sheet, "page_height")]
    regions = ("text_format", "image", "rectangle", "image_block", "text_block", "text_line", "char", "blur", "gaiji")
    for element in [sheet, *sheet.iter("line", *regions)]:
        if element.tag == "line":
            good = all(_inside(2 * numbers(element, end), bounds) for end in ("start_point", "end_point"))
        else:
            box = numbers(element, "page_frame" if element is sheet else "region")
            good = box[0] < box[2] and box[1] < box[3] and _inside(box, bounds)
        parent = next(element.iterancestors("text_line", "text_block"), None)
        if not good:
            yield Violation("guji.box.page", path, line=element.sourceline, name=element.tag)
        elif parent is not None and not _inside(box, numbers(parent, "region")):
            yield Violation("guji.box.nesting", path, line=element.sourceline, name=element.tag, parent=parent.tag)


def _inside(box: list[float], outer: list[float]) -> bool:
    return all(box[i] >= outer[i] - _SLACK and box[i + 2] <= outer[i + 2] + _SLACK for i in (0, 1))
