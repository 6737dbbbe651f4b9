"""The deep check, on pages whose text and its places are known."""

import json
import shutil

import pytest
from PIL import Image

from chengpin.checking.rules import Verdict
from chengpin.checking.tree import Tree
from chengpin.formats.pdf import PdfPage, write_pdf
from chengpin.formats.pdf_images import PdfImage
from chengpin.lines import check, standard_of
from chengpin.storage import open_store
from flows.check import check as check_flow
from tests.helpers.breaking import repaint
from tests.helpers.newspapers import news_page, picture_of
from tests.helpers.released_trees import unpack_deliveries
from tests.helpers.support import SIMPLIFIED, chengpin, line_of, vips

TEXT = "".join(filter(str.isalnum, SIMPLIFIED + "河水涨了三尺渡船照常开行两岸的人都说今年春天来得早"))[:64]
NAME = "9787000000025-001-书库"
PDF = f"{NAME}/{NAME}_S.pdf"


def page(text=TEXT, shift=0):
    rows = range(0, len(text), 16)
    return news_page(
        [line_of(text[row : row + 16], 60 + shift, 60 + 4 * row, 36) for row in rows], width=760, height=400
    )


def deep(tree, layer, turn=0):
    (tree / NAME).mkdir()
    write_pdf(tree / PDF, [PdfPage(layer, PdfImage.encode(vips(picture_of(page()).rotate(turn)), bilevel=False))])
    verdict = check(str(tree), deep=True)
    return {finding.rule for finding in verdict.findings if not finding.rule.startswith("export.")}, verdict


def test_a_true_layer_fits_and_leaves_the_accuracy_to_a_person(tmp_path):
    rules, verdict = deep(tmp_path, page())
    assert rules == set() and verdict.deep.layer.within_1mm == 1 and verdict.deep.layer.characters > 50
    assert verdict.deep.text.low == 0 and verdict.deep.text.rate < 0.02
    assert "export.text.quality" in {finding.rule for finding in verdict.not_checked}
    assert Verdict.from_json(verdict.to_json()) == verdict


def test_planted_errors_lie_in_the_interval(tmp_path):
    wrong = "".join("龘" if index % 16 == 5 else char for index, char in enumerate(TEXT))
    estimate = deep(tmp_path, page(wrong))[1].deep.text
    assert 0 < estimate.low <= 4 / 64 <= estimate.high < 0.1


def test_a_layer_two_millimetres_off(tmp_path):
    rules, verdict = deep(tmp_path, page(shift=24))
    assert rules == {"deep.offset"} and 1.5 < verdict.deep.layer.median_mm < 2.1


@pytest.mark.parametrize(
    ("rule", "text", "turn"),
    [
        ("deep.other-text", "天地玄黄" * 16, 0),
        ("content.page-untranscribed", TEXT[:16], 0),
        ("deep.upside-down", TEXT, 180),
    ],
)
def test_a_page_that_is_not_what_its_text_says(tmp_path, rule, text, turn):
    assert deep(tmp_path, page(text), turn)[0] - {"deep.offset"} == {rule}


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    return unpack_deliveries(tmp_path_factory.mktemp("released"))


@pytest.mark.parametrize(("line", "profile"), [("book", "book"), ("moc", "book"), ("guji", "guji")])
def test_a_tree_lists_its_pages_in_order(released, line, profile):
    (item,) = standard_of(line).items(Tree(open_store(released / line / "revisions/0001/tree")))
    assert [(one.name, one.profile, one.text().text.strip()[:2]) for one in item.pages] == [
        ("1", profile, "圖書"),
        ("2", profile, "河水"),
    ]
    assert item.pages[1].frame().dpi == 300


def test_the_seed_chooses_the_sample_and_a_damaged_page_is_named_once(released, tmp_path):
    tree = shutil.copytree(released / "moc/revisions/0001/tree", tmp_path / "copy")
    masters = sorted(tree.glob("C*/*"))
    masters[0].write_bytes(b"II*")
    repaint(masters[1], lambda picture: Image.new("1", picture.size, 1))(tree)
    verdicts = [check(str(tree), deep=True, seed=seed, sample=1) for seed in (0, 1, 0)]
    assert verdicts[0] == verdicts[2] and verdicts[0].deep.sample != verdicts[1].deep.sample
    assert all([f.rule for f in verdict.findings].count("file.damaged") == 1 for verdict in verdicts)


def test_the_command_gives_the_figures_as_json_and_in_the_report(released, tmp_path):
    revision = released / "moc/revisions/0001"
    result = chengpin("check", revision, "--deep", "--sample", "1", "--json", "--report", tmp_path / "a.html")
    figures = json.loads(result.stdout)["deep"]
    assert (result.returncode, len(figures["sample"]), figures["pages"], figures["text"]["by"]) == (0, 1, 2, "machine")
    assert "机器估计" in (tmp_path / "a.html").read_text("utf-8")
    assert "deep" not in json.loads(check(str(revision)).to_json())


def test_the_flow_looks_deep_on_request(released, prefect_server):
    assert check_flow(str(released / "guji/revisions/0001"), deep=True).deep.layer.within_1mm == 1
