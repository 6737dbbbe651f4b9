import copy
import re
from collections import defaultdict

from lxml import etree

from chengpin.lines.book.body import Body
from chengpin.lines.book.docbook import LANG, XLINK, new_book
from chengpin.lines.book.info import LINK_NAMES, add_info
from chengpin.lines.book.job import Description
from chengpin.lines.book.record import Record
from chengpin.lines.shared.imprint import people_in
from tests.helpers.books import awkward_book

DB = "{http://docbook.org/ns/docbook}"


def main_xml():
    special = {"isbn": "9787511432346", "outline": [], "id_prefix": "SME1-", "folder": ""}
    values = {name: "2015-03" if "date" in name else "12" for name in Description.model_fields} | special
    people = people_in("甲，某某大学编著；乙译；责任编辑：丙；封面设计：丁")
    record = Record.model_construct(facts=Description(**values), people=people)
    root, book = new_book("zh-tw"), awkward_book()
    add_info(root, record, book, dict.fromkeys(LINK_NAMES, "a/b"), (30, 40))
    Body(book, record.id_prefix, defaultdict(lambda: (30, 40))).add_to(root)
    return root


def test_every_field_of_table_1_can_be_given():
    info = main_xml()[0]
    roles = """cip booktype price transcodingcompany language format papersize
        printcompany totalpages ztfclasscode
        digitcopyright yinzhang qianzishu singlehighpdf epub GUID standardclassify cnstandardtype standardno status
        qicaounit guikouunit publicdate actiondate abolishdate quoteno
        bequoteno cyno becyno replaceno bereplaceno bzscope"""
    assert {element.get("role") for element in info.iter(f"{DB}releaseinfo")} >= set(roles.split())
    tags = """title subtitle biblioid authorgroup author personname orgname editor othercredit publisher publishername
        address copyright year holder keywordset keyword
        abstract cover revhistory revnumber date revremark legalnotice"""
    assert {element.tag.removeprefix(DB) for element in info.iter()} >= set(tags.split())
    assert info.find(f"{DB}othercredit[@class='translator']/{DB}personname").text == "乙"


def test_without_the_listed_departures_it_is_docbook_5(corpus):
    schema, root = etree.RelaxNG(file=str(corpus / "schemas/docbook/docbook.rng")), main_xml()
    assert not schema.validate(copy.deepcopy(root))
    for element in list(root.iter()):
        name = element.tag.removeprefix(DB)
        extra_title = name in ("title", "subtitle") and (element.get("role") or element.get(LANG))
        if name == "tocentry":
            del element.attrib[XLINK]
        if extra_title or name in ("entry", "attachment") or re.fullmatch(r"sect([6-9]|\d\d)", name):
            etree.SubElement(element.getparent(), f"{DB}para") if name == "sect6" else None
            element.getparent().remove(element)
    schema.assertValid(root)
