import numpy as np
import pytest
from lxml import etree

from chengpin.core.errors import BadInput
from chengpin.lines.guji import model as x
from chengpin.lines.guji import xml
from chengpin.lines.guji.plain_text import plain_text
from chengpin.lines.guji.redraw import redraw
from tests.helpers.guji import FORMAT, PAGE, write_book

LEAF = PAGE.format(id=1)
EXTENDED = (
    LEAF.replace('<root version="1.0">', '<!-- 校 -->\n<root xmlns:v="urn:v" version="1.0">')
    .replace('font_id="1">𠮷', 'font_id="1" v:ink="朱" text="t">𠮷')
    .replace("<blocks>", '<blocks>\n      <v:seal a="1"> 藏 <char>书</char></v:seal>\n      <?mark it?>')
)


def canonical(data):
    return etree.tostring(etree.fromstring(data).getroottree(), method="c14n")


@pytest.mark.parametrize("text", [FORMAT, LEAF, EXTENDED], ids=["format", "leaf", "extended"])
def test_reading_and_writing_back_loses_nothing(text):
    assert canonical(xml.write(xml.read(text.encode()))) == canonical(text.encode())


def test_the_models_know_everything_in_the_tables():
    for text in (FORMAT, LEAF):
        nodes = list(xml.read(text.encode()).all(x.Node))
        assert not [node for node in nodes if node.extensions or isinstance(node, x.Foreign)]


def test_an_edit_is_written():
    document = xml.read(LEAF.encode("utf-8-sig"))
    char = document.first(x.Char)
    assert (char.rotation, char.ids, char.region) == (90, "⿺辶甬", (315, 50, 355, 90))
    char.region, char.text = (1, 2, 3, 4.5), "道"
    written = etree.fromstring(xml.write(document)).find(".//char")
    assert (written.get("region"), written.text) == ("1.00,2.00,3.00,4.50", "道")


@pytest.mark.parametrize("text", ["<root", "<书/>", LEAF.replace('"40,60,140,160"', '"40"'), "<!DOCTYPE root><root/>"])
def test_bad_xml_is_refused_by_name(text):
    with pytest.raises(BadInput, match=r"001\.xml"):
        xml.read(text.encode(), "001.xml")


def test_plain_text_marks_what_is_not_a_character():
    assert plain_text(xml.read(LEAF.encode()).first(x.Page)) == "【第 1 叶】\n【图 001-KT-001.jpg】\n通〓〔州\n𠮷\n"


def test_a_leaf_is_redrawn_at_its_own_resolution(tmp_path):
    cutouts = write_book(tmp_path / "book") / "卷1/Cutout"
    page, design = xml.read(LEAF.encode()).first(x.Page), xml.read(FORMAT.encode()).first(x.Format)
    ink = np.asarray(redraw(page, design, lambda name: (cutouts / name).read_bytes()).convert("L")) < 128
    rules = np.flatnonzero(np.diff(ink[200:275].all(axis=0).astype(int)) == 1)
    # Both borders are double, and the rule between the two right columns is not shown.
    assert np.abs(rules - [20, 28, 104, 180, 220, 370, 376]).max() <= 3
    assert ink[60:160, 40:140].all() and ink[152:168, 182:218].all()  # the picture and the 鱼尾
    assert 0.1 < ink[150:190, 315:355].mean() < 0.6  # 州
    assert ink[240, 185:215].all() and ink[200, 42:88].all()  # the format's line and the page's
