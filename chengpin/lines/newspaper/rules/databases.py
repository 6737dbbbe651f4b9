"""Each title's database against the MARC records, the XML and the disk: section 5."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path

import pymarc
from pyopenvba.access import AccessDatabase

from chengpin.checking.probes import whole_file
from chengpin.checking.rules import Violation
from chengpin.checking.tree import Damaged, Tree
from chengpin.core import limits
from chengpin.core.text import fold
from chengpin.lines.newspaper.rules.inventory import KINDS, Disk, Holding, PageId, agrees, page_name
from chengpin.lines.newspaper.rules.page_files import CATALOG_FIELDS, Index

Row = dict[str, object]
_FROM_MARC = {
    "record_id": "001",
    "book_name": "200a",
    "pub_place": "210a",
    "pub_house": "210c",
    "pub_date": "210d",
    "pub_T": "326ab",
    "start_end_day": "207a",
    "name_change": "311a",
    "general_notes": "300a",
    "specific_notes": "315a",
    "pub_num": "215a",
    "topic_word": "610a",
}
_NUMBERS = [
    "serial_num",
    "specific_id",
    "ppub_num",
    "space_num",
    "specific_num",
    "te_num",
    "file_num",
    "tiff_mb",
    "pdf_mb",
    "xml_mb",
]
_COLUMNS = {
    "book": ["book_id", *_FROM_MARC],
    "catalog": ["book_id", "serial_num", "date", "space_id", "specific_id", "ppage_num", *CATALOG_FIELDS],
    "struct": ["book_id", *_NUMBERS[2:], "hdA_place", "hdB_place", "hdD_place"],
}
_MOST_ROWS_NAMED = 20


def _tables(path: Path) -> dict[str, tuple[list[str], list[Row]]]:
    try:
        database = AccessDatabase(whole_file(path, limits.DATABASE_BYTES))
        return {table.name.lower(): (table.column_names, list(table.rows())) for table in database.tables()}
    except Exception as error:  # the reader raises all kinds on a damaged file
        raise Damaged(error) from error


def _records(path: Path) -> list[dict[str, str]]:
    """Each as the row of `book` that it calls for."""
    rows = []
    for raw in filter(None, (raw.strip(b"\r\n") for raw in whole_file(path).split(b"\x1d"))):
        try:
            record = pymarc.Record(raw + b"\x1d", to_unicode=False)
            values = {name: _values(record, place) for name, place in _FROM_MARC.items()}
            encoding = "utf-8" if raw.decode(errors="ignore").encode() == raw else "gb18030"
            rows.append({name: value.decode(encoding) for name, value in values.items()})
        except (pymarc.PymarcException, ValueError, IndexError) as error:
            raise Damaged(f"not ISO 2709: {error}") from error
    return rows


def _values(record: pymarc.Record, place: str) -> bytes:
    fields = record.get_fields(place[:3])
    values: list[object] = (
        [value for field in fields for value in field.get_subfields(*place[3:])]
        if place[3:]
        else [field.data for field in fields]
    )
    return b" ".join(value for value in values if isinstance(value, bytes))


def _bare(value: object) -> str:
    """The text does not say how most repeated subfields are joined."""
    return re.sub(r"[\s;；,，()\x00-\x1f]", "", str(value or ""))


def check_databases(tree: Tree, disk: Disk, indexes: Mapping[PageId, Index]) -> Iterator[Violation]:
    iso = f"{disk.folder}/{disk.name}.iso"
    records = tree.probe([iso], _records).get(iso) if iso in tree.sizes else None
    for book, holding in disk.titles.items():
        path = f"{disk.folder}/{book}.mdb"
        tables = tree.probe([path], _tables).get(path) if path in tree.sizes else None
        if tables is None:
            continue
        if faults := list(_schema_faults(tables)):
            yield Violation("newspaper.database.schema", path, names=", ".join(faults[:10]))
            continue
        (described,), catalog, (struct,) = (tables[name][1] for name in _COLUMNS)
        yield from _check_book(path, book, described, records)
        for page, xml in holding.paths["XML"].items():
            title = indexes[page].about.get("题名") if page in indexes else ""
            # A library's record may spell the title in the other script.
            if title and fold(_bare(title)) not in fold(
                _bare(described["book_name"]) + _bare(described["name_change"])
            ):
                yield Violation("newspaper.xml.title", xml, title=described["book_name"])
                break
        if all(page in indexes for page in holding.pages):  # or else it is reported as missing or damaged
            yield from _check_catalog(path, catalog, {page: indexes[page] for page in holding.pages})
        yield from _check_struct(path, struct, book, disk, holding, len(catalog))


def _schema_faults(tables: Mapping[str, tuple[list[str], list[Row]]]) -> Iterator[str]:
    for table, wanted in _COLUMNS.items():
        columns, rows = tables.get(table, ([], []))
        if not columns or (table != "catalog" and len(rows) != 1):
            yield table
            continue
        for name in wanted:
            if name not in columns or (
                name in _NUMBERS and any(not isinstance(row[name], int | float | Decimal) for row in rows)
            ):
                yield f"{table}.{name}"


def _check_book(path: str, book: str, row: Row, records: list[dict[str, str]] | None) -> Iterator[Violation]:
    wrong = ["book_id"] * (row["book_id"] != book) + ["book_name"] * (not row["book_name"])
    if records is not None:
        differences = ([name for name in _FROM_MARC if _bare(row[name]) != _bare(record[name])] for record in records)
        nearest = min(differences, key=len, default=list(_FROM_MARC))
        wrong += nearest
    if wrong:
        yield Violation("newspaper.database.book", path, names=", ".join(dict.fromkeys(wrong)))


def _check_catalog(path: str, rows: list[Row], indexes: Mapping[PageId, Index]) -> Iterator[Violation]:
    surplus = Counter(
        (
            PageId(str(row["book_id"]), str(row["date"]), page_name(row["ppage_num"])),
            page_name(row["space_id"]),
            int(float(str(row["specific_id"]))),
            tuple(str(row[name] or "").strip() for name in CATALOG_FIELDS),
        )
        for row in rows
    )
    surplus.subtract(
        (page, page.name, int(number) if number.isdecimal() else 0, values)
        for page, index in indexes.items()
        for number, values in index.items
    )
    odd = sorted({(page.day, name, number) for (page, name, number, _), count in surplus.items() if count})
    for day, name, number in odd[:_MOST_ROWS_NAMED]:
        yield Violation("newspaper.database.catalog", path, day=day, name=name, number=number, count=len(odd))
    if len({row["serial_num"] for row in rows}) < len(rows):
        yield Violation("newspaper.database.serial", path)


def _check_struct(path: str, row: Row, book: str, disk: Disk, holding: Holding, items: int) -> Iterator[Violation]:
    counts = {
        "book_id": book,
        "ppub_num": len(holding.days),
        "space_num": len(holding.paths["PDF"]),
        "specific_num": items,
        "te_num": holding.specials,
        "file_num": len(holding.paths["TIFF"]),
    }
    wrong: dict[str, object] = {name: true for name, true in counts.items() if row[name] != true}
    for kind, place in zip(KINDS, ("hdA_place", "hdB_place", "hdD_place"), strict=True):
        if not agrees(row[f"{kind.lower()}_mb"], holding.sizes[kind], 2):
            wrong[f"{kind.lower()}_mb"] = f"{holding.sizes[kind] / 2**20:.2f}"
        if not disk.is_label(row[place]):
            wrong[place] = disk.top[:-1] or disk.name
    yield from (Violation("newspaper.database.struct", path, name=n, stated=row[n], true=v) for n, v in wrong.items())
