"""A title that looks like markup, a formula or an option arrives as it was typed."""

import json
from pathlib import Path

import xlrd
from lxml import etree, html
from markdown_it import MarkdownIt

from chengpin.checking.rules import Finding, Verdict
from chengpin.delivery.model import Outcome, Receipt
from chengpin.delivery.revisions.report import render_report
from chengpin.delivery.revisions.summary import markdown_summary
from chengpin.lines import check
from chengpin.lines.newspaper.rules import STANDARD
from chengpin.video.encoding import Target, encode
from chengpin.video.survey import survey
from chengpin.video.timeline import Span
from tests.helpers.films import frames_of, record
from tests.helpers.newspapers import TITLE, deliver, news_page, story
from tests.helpers.support import scan_file

FIXTURES = Path(__file__).parents[1] / "fixtures/v1"
TEXT = """=1+1<u>&amp;{{7*7}}{0}[a](b)![c](d)|`e`*f*]]>'"\\"""
FINDING = Finding(rule="a", severity="error", clause="", path=TEXT, message=TEXT, message_en=TEXT)


def test_in_xml_workbooks_and_reports(tmp_path):
    page = news_page(story("<u>春茶&", 40, 40), width=320, height=240)
    delivery, tree = deliver(tmp_path, {"19390421/1.png": page}, TITLE.replace('"渡口周报"', json.dumps(TEXT)))
    assert check(str(tree)).findings == []
    root = etree.parse(next(tree.rglob("001.xml")))
    assert (root.findtext(".//题名"), root.findtext(".//标题")) == (TEXT, "<u>春茶&")
    cell = xlrd.open_workbook(tmp_path / "元数据.xls").sheet_by_index(0).cell(1, 1)
    assert (cell.ctype, cell.value) == (xlrd.XL_CELL_TEXT, TEXT)

    delivery.items[0].pages.clear()
    receipt = Receipt.from_json((FIXTURES / "receipt.json").read_bytes())
    report = render_report(delivery, receipt, Verdict(line="", findings=[FINDING], not_checked=[]), STANDARD)
    for source in (report, (tmp_path / "质检报告.html").read_text(encoding="utf-8")):
        shown = html.fromstring(source)
        assert TEXT in shown.text_content() and not shown.findall(".//u")


def test_in_prefects_markdown():
    states = dict.fromkeys(["unchanged", "current", "passed", "pages", "revision"], 0)
    outcome = Outcome.model_construct(
        job=TEXT, tree=TEXT, report=TEXT, findings=[FINDING], not_checked=[], media=[], **states
    )
    shown = html.fromstring(MarkdownIt().enable("table").render(markdown_summary(outcome)))
    assert shown.text_content().count(TEXT) == 5
    assert not list(shown.iter("u", "a", "img", "code", "em"))


def test_in_ffmpegs_arguments(tmp_path):
    source = record(tmp_path / "a.wav", "sine=d=0.3").rename(tmp_path / "-i concat;[0]%03d 'a',=.wav")
    recording, target = (
        survey(scan_file(source)),
        Target(size=(64, 48), shape=(4, 3), sample_rate=48000, options=("-f", "nut")),
    )
    encode(tmp_path / "film", recording, [Span(0, 3)], target, card=[f"';movie=x[v];%{{pts}}{TEXT}"], stage="")
    frames = frames_of(tmp_path / "film", 64, 48)
    assert len(frames) == 3 and frames.max() > 60
