"""An outline as a job gives it: `5 第一章`, with a leading `-` for each level down."""

import re
from typing import Annotated

from pydantic import BeforeValidator

from chengpin.documents.book.model import OutlineEntry
from chengpin.intake.values import Mistyped, as_list, as_text


def _entries(value: object) -> list[OutlineEntry]:
    entries: list[OutlineEntry] = []
    for item in value if isinstance(value, list) else as_list(value):
        if isinstance(item, OutlineEntry):
            entries.append(item)
            continue
        found = re.fullmatch(r"([-－\s]*)(\d+)[\s:：]+(\S.*?)(?:\s*=\s*([a-z-]+))?", as_text(item))
        if not found or int(found[2]) < 1:
            raise Mistyped(
                "每条写成“页序号 标题”，每低一级在前面加一个“-”，各条用分号隔开。",
                'Write each as "page, a space, title", with a leading - for each level down.',
            )
        level = len(re.findall("[-－]", found[1]))
        entries.append(
            OutlineEntry.model_validate(
                {"title": found[3], "page": int(found[2]) - 1, "level": level, "kind": found[4]}
            )
        )
    if [entry.page for entry in entries] != sorted(entry.page for entry in entries):
        raise Mistyped("各条的页序号须由小到大。", "The pages must not go backwards.")
    return entries


Outline = Annotated[list[OutlineEntry], BeforeValidator(_entries)]
