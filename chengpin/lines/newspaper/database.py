"""A title's Jet 4 database, with the tables of 5.2."""

import datetime
from collections.abc import Mapping, Sequence
from pathlib import Path

import msaccessdb
from pyopenvba.access import AccessDatabase, ColumnSpec

from chengpin.core.text import printable
from chengpin.lines.newspaper.cataloguing import book_row
from chengpin.lines.newspaper.shares import MB, Share

Row = Mapping[str, object]
_CATALOG = ["book_id", "serial_num", "date", "space_id", "column", "specific_id", "specific_name"]
_CATALOG += ["specific_position", "text_position", "other_position", "author", "ppage_num"]
_TYPES = {
    **dict.fromkeys(["start_end_day", "specific_notes", "specific_name"], "Memo"),
    **dict.fromkeys(["specific_position", "text_position", "other_position"], "Memo"),
    **dict.fromkeys(
        ["serial_num", "specific_id", "ppub_num", "space_num", "specific_num", "te_num", "file_num"], "Long"
    ),
    **dict.fromkeys(["tiff_mb", "pdf_mb", "xml_mb"], "Double"),
}
_LONGEST_TEXT, _ROOM_IN_A_ROW = 255, 1700
"""In UTF-16 units."""
_CREATED = datetime.datetime(2016, 1, 1)
"""Fixed, so that the same rows give the same file."""


def tables_of(share: Share, disk: str) -> dict[str, list[Row]]:
    catalog: list[Row] = []
    for plan in share.issues:
        for page in plan.pages:
            name = page.leaf.name
            for item in page.indexed:
                labels = item.entry.labels
                values = [
                    *(share.book_id, len(catalog) + 1, plan.issue.day, f"{name.series}{name.number}"),
                    *("" if item.entry.is_picture else labels.column, item.number, labels.title),
                    *(item.title_at, item.region, "" if item.entry.is_picture else item.embedded),
                    *(";".join(item.authors), str(name) if name.series else str(name.number)),
                ]
                catalog.append(dict(zip(_CATALOG, values, strict=True)))
    struct = {
        "book_id": share.book_id,
        "ppub_num": len(share.issues),
        "space_num": share.pages,
        "specific_num": share.articles,
        "te_num": share.specials,
        "file_num": share.pages,
        **{f"{kind.lower()}_mb": round(size / MB, 2) for kind, size in share.sizes.items()},
        **dict.fromkeys(["hdA_place", "hdB_place", "hdD_place"], disk),
    }
    return {"book": [book_row(share.book_id, share.title.record)], "catalog": catalog, "struct": [struct]}


def write_database(path: Path, tables: Mapping[str, Sequence[Row]]) -> None:
    """Without indexes, which 5.2 does not ask for and which make writing fifty times slower."""
    msaccessdb.create(str(path))
    database = AccessDatabase(path)
    for name, rows in tables.items():
        table = database.create_table(name, _columns(list(rows[0]) if rows else _CATALOG, rows), created=_CREATED)
        for row in rows:
            table.insert_row({key: printable(v) or None if isinstance(v, str) else v for key, v in row.items()})
    path.write_bytes(database.to_bytes())


def _columns(names: list[str], rows: Sequence[Row]) -> list[ColumnSpec]:
    """A text column that cannot hold its values becomes a memo: nothing is cut short."""
    types = {name: _TYPES.get(name, "Text") for name in names}
    longest = {
        name: max((len(str(row[name]).encode("utf-16-le")) // 2 for row in rows), default=0)
        for name in names
        if types[name] == "Text"
    }
    while max(longest.values()) > _LONGEST_TEXT or sum(longest.values()) > _ROOM_IN_A_ROW:
        name = max(longest, key=longest.__getitem__)
        types[name] = "Memo"
        del longest[name]
    return [ColumnSpec(name, kind, _LONGEST_TEXT if kind == "Text" else None) for name, kind in types.items()]
