"""A title's volume number (4.3), which with its ISBN identifies it for good."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

from chengpin.checking.tree import off_medium
from chengpin.core.messages import Catalogue
from chengpin.delivery.jobs.job import Described, JobReader
from chengpin.delivery.revisions.numbering import current_receipt
from chengpin.intake.fields import label
from chengpin.lines.export.description import Description

message = Catalogue(__name__)

KEY_LENGTH = len("9787516826447-001")


def volume_numbers(reader: JobReader, rows: Sequence[Described[Description]]) -> list[int]:
    """下 is the third where there is or was a 中, whatever has become of 中's row."""
    # None stands for a cell that cannot be read, and so may say anything.
    cells = [
        (row.value.isbn if row.sound("isbn") else None, (row.value.volume or 1) if row.sound("volume") else None)
        for row in rows
    ]
    stated = set(cells)

    @cache
    def delivered() -> set[str]:
        receipt = current_receipt(reader.job)
        return {off_medium(path)[:KEY_LENGTH] for path in receipt.files} if receipt else set()

    def number_of_last(isbn: str | None, where: str) -> int:
        if (isbn, "中") in stated or ((isbn, 3) not in stated and f"{isbn}-003" in delivered()):
            return 3
        if isbn and stated & {(isbn, None), (None, "中")}:
            reader.report(where, message("export.volume-unclear"))
        return 2

    numbers = []
    for row, (isbn, volume) in zip(rows, cells, strict=True):
        named = volume if isinstance(volume, int) else {"上": 1, "中": 2}.get(volume or "", 0)
        numbers.append(number_of_last(isbn, row.where) if volume == "下" else named)
    uses = Counter((isbn, number) for (isbn, _), number in zip(cells, numbers, strict=True))
    for row, (isbn, _), number in zip(rows, cells, numbers, strict=True):
        if isbn and number and uses[isbn, number] > 1:
            reader.report(row.where, message("export.same-volume"))
    return numbers


def check_trade_fields(reader: JobReader, rows: Sequence[Described[Description]]) -> None:
    """The volumes of an ISBN are sold as one, and no two things that are sold have one number."""
    stated: dict[tuple[str, str], object] = {}
    owners = {row.value.isbn: (row.value.isbn, "") for row in rows}
    for row in rows:
        facts = row.value
        price = facts.ebook_price and (float(facts.ebook_price), facts.currency)
        for field, value in {"epub_isbn": facts.epub_isbn, "pdf_isbn": facts.pdf_isbn, "ebook_price": price}.items():
            if not value or not facts.isbn:
                continue
            column = label(Description, field)
            if stated.setdefault((facts.isbn, field), value) != value:
                reader.report(row.where, message("export.set-disagrees", column=column))
            elif isinstance(value, str) and owners.get(value) not in (None, (facts.isbn, ""), (facts.isbn, field)):
                reader.report(row.where, message("export.isbn-taken", column=column, isbn=value))
            elif isinstance(value, str):
                owners[value] = facts.isbn, field
