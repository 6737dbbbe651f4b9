"""An outline as a job gives it: `5 第一章`, with a leading `-` for each level down."""

import re
from typing import Annotated

from pydantic import BeforeValidator

from chengpin.core.messages import Catalogue
from chengpin.documents.book.model import OutlineEntry
from chengpin.intake.values import Mistyped, as_list, as_text

message = Catalogue(__name__)


def _entries(value: object) -> list[OutlineEntry]:
    entries: list[OutlineEntry] = []
    for item in value if isinstance(value, list) else as_list(value):
        if isinstance(item, OutlineEntry):
            entries.append(item)
            continue
        found = re.fullmatch(r"([-－\s]*)(\d+)[\s:：]+(\S.*?)(?:\s*=\s*([a-z-]+))?", as_text(item))
        if not found or int(found[2]) < 1:
            raise Mistyped.of(message("outline.form"))
        level = len(re.findall("[-－]", found[1]))
        entries.append(
            OutlineEntry.model_validate(
                {"title": found[3], "page": int(found[2]) - 1, "level": level, "kind": found[4]}
            )
        )
    if [entry.page for entry in entries] != sorted(entry.page for entry in entries):
        raise Mistyped.of(message("outline.order"))
    return entries


Outline = Annotated[list[OutlineEntry], BeforeValidator(_entries)]
