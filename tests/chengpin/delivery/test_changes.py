"""Which differences between two revisions need the operator's word."""

from pathlib import Path

import pytest

from chengpin.delivery.model import DeliveredItem, Receipt
from chengpin.delivery.revisions.changes import item_changes, lost_between

RELEASED = Receipt.from_json((Path(__file__).parents[2] / "fixtures/v1/receipt.json").read_bytes())


def items(text):
    """`key:title:scans`, with a letter for each scan."""
    fields = (word.split(":") for word in text.split())
    return [DeliveredItem(key=key, title=title, pages=len(scans), scans=list(scans)) for key, title, scans in fields]


@pytest.mark.parametrize(
    ("old", "new", "grave"),
    [
        ("1:上:ab 2:下:cd", "1:上:ab 2:中:ef 3:下:cd", ["reused-id"]),
        ("1:上:ab 2:中:ef 3:下:cd", "1:上:ab 2:下:cd", ["replaced", "took-id"]),
        ("1:甲:ab 2:乙:cd", "1:甲:cd 2:乙:ab", ["took-id"] * 2),
        ("1:甲:ab 2:乙:cd", "1:甲:abcd", ["dropped"]),
        ("1:甲:a", "2:乙:ab", ["replaced"]),
        ("1:甲:abcdefg", "1:甲:abcd", []),
        ("1:甲:ab", "2:乙:ab", []),
        ("1:甲:ab", "1:乙:abc 2:丙:d", []),
    ],
)
def test_what_needs_the_word(old, new, grave):
    assert [c.kind for c in item_changes(items(old), items(new), lambda *_: False) if c.needs_word] == grave


def test_each_pdf_of_a_released_receipt_is_an_item():
    def receipt(number, names):
        return RELEASED.model_copy(update={"revision": number, "scans": {f"scans/{n}.pdf": n * 64 for n in names}})

    assert lost_between(receipt(1, "abc"), receipt(2, "ab")) == ["scans/c.pdf"]
