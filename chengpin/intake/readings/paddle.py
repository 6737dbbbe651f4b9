"""PaddleOCR's results as JSON: what version 3 saves, and the lists that version 2 returns."""

from typing import Any

from chengpin.core.messages import Catalogue
from chengpin.intake.readings.model import (
    ImportedLine,
    ImportedPage,
    ImportedRegion,
    Shape,
    Token,
    Unusable,
    line_of,
    number,
    share,
    size_of,
)

message = Catalogue(__name__)
_PDF_DPI = 144.0
"""PaddleOCR draws a PDF's pages at twice their size in points."""


def paddle_pages(data: Any) -> list[ImportedPage]:
    if isinstance(data, dict):
        return [_saved(data)]
    if not isinstance(data, list):
        raise Unusable(message("reading.unknown-format"))
    if all(map(_is_line, data)):
        return [_listed(data)]
    return [_saved(page) if isinstance(page, dict) else _listed(page or []) for page in data]


def _saved(result: dict[str, Any]) -> ImportedPage:
    for wrapper in ("res", "prunedResult"):
        result = result[wrapper] if isinstance(result.get(wrapper), dict) else result
    read = _table(result, "overall_ocr_res") or result  # the first is PP-Structure's
    texts = read.get("rec_texts")
    if not isinstance(texts, list):
        raise Unusable(message("reading.unknown-format"))
    prepared = _table(result, "doc_preprocessor_res")
    if _table(prepared, "model_settings").get("use_doc_unwarping"):
        raise Unusable(message("reading.unwarped"))
    shapes = read.get("rec_polys") or read.get("rec_boxes") or (read.get("dt_polys") if texts else None) or []
    scores = read.get("rec_scores") or [None] * len(texts)
    if not (isinstance(shapes, list) and isinstance(scores, list) and len(texts) == len(shapes) == len(scores)):
        raise Unusable(message("reading.uneven-lists"))
    lines = [line for row in zip(shapes, texts, scores, strict=True) for line in _line(*row)]
    return ImportedPage(
        regions=[ImportedRegion("text", None, lines)],
        size=size_of(result.get("width"), result.get("height")),
        units_per_inch=_PDF_DPI if str(result.get("input_path")).lower().endswith(".pdf") else None,
        ordered=False,
        quarter_turns=-round(max(number(prepared.get("angle") or 0), 0) / 90) % 4,
    )


def _table(parent: dict[str, Any], name: str) -> dict[str, Any]:
    return found if isinstance(found := parent.get(name), dict) else {}


def _is_line(item: Any) -> bool:
    match item:
        case (
            [list(), [str(), _]]
            | [list(), str(), _]
            | {"points": _, "transcription": _}
            | {"text_region": _, "text": _}
        ):
            return True
    return False


def _listed(items: Any) -> ImportedPage:
    lines = []
    for item in items if isinstance(items, list) else [None]:
        match item:
            case [shape, [text, score]] | [shape, str(text), score]:
                lines += _line(shape, text, score)
            case {"points": shape, "transcription": text, **rest} | {"text_region": shape, "text": text, **rest}:
                lines += _line(shape, text, rest.get("score", rest.get("confidence")))
            case _:
                raise Unusable(message("reading.unknown-format"))
    return ImportedPage([ImportedRegion("text", None, lines)], ordered=False)


def _line(outline: Any, text: Any, score: Any) -> list[ImportedLine]:
    if not isinstance(text, str | int) or not isinstance(outline, list):
        raise Unusable(message("reading.unknown-format"))
    values = [number(value) for part in outline for value in (part if isinstance(part, list) else [part])]
    shape = Shape.box(*values) if len(values) == 4 else Shape.polygon(values)
    return line_of(shape, [Token(str(text), shape, share(score))])
