"""Tables of components in the forms in which they are published, and finding a character in one."""

import pytest

from chengpin.core.errors import BadInput
from chengpin.proofreading.components import Components, read_table

TABLE = {"村": "⿰木寸", "林": "⿰木木", "森": "⿱木林", "付": "⿰亻寸", "𣏾": "⿱付木", "杏": "⿱木口", "呆": "⿱口木"}


@pytest.mark.parametrize(
    "text",
    [
        "一\t#(H)(.)\n村\t⿰木寸(.,T);⿰[b]朩寸(J)\n",
        "# a remark\r\nU+6751\t村\t⿰木寸[GTK]\t⿰朩寸[J]\r\n",
        "U+6751\t村\t^⿰木寸$(GHT)\t^⿰朩寸$(J)\t*a note",
        '字,IDS\n"村","⿰木寸","⿰朩寸"\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_the_forms_of_a_table(text, encoding):
    assert read_table(text.encode(encoding), "ids.txt") == {"村": ["⿰木寸", "⿰朩寸"]}


def test_another_file_is_refused():
    with pytest.raises(BadInput, match=r"(?s)notes\.txt.*no table of components"):
        read_table("天地玄黄\n".encode(), "notes.txt")


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("寸木", "村𣏾"),
        ("木 木", "林森"),
        ("人＋寸", "付𣏾"),
        ("⿱木口", "杏呆"),
        ("⿱口木", "呆杏"),
        ("水", ""),
        ("mu", ""),
    ],
)
def test_finding_by_components(typed, found):
    assert "".join(Components({char: [ids] for char, ids in TABLE.items()}).having(typed)) == found
