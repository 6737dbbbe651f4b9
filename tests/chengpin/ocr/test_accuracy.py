"""Real pages are read no worse than they have been, by the corpus's own scorer and truths."""

import json
import re
import shutil
import subprocess
import sys

import pytest
from rapidfuzz.distance import Levenshtein

from chengpin.intake.scans import decode
from chengpin.ocr.batch import ocr
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.settings import PageSettings
from tests.helpers.support import scan_file

# The page, its profile, the figure that suits its set, and the worst allowed. Tighten a limit when reading improves.
PAGES = [
    ("prose/0032.jpg", "book", "cer_all", 0.002),
    ("real-books/footnotes_p03.png", "book", "cer_all", 0.003),
    ("real-books/guyanwu_p01.jpg", "book", "cer_all", 0.018),  # 0.012 is its page number, which the truth lacks
    ("letterpress/p27.png", "book", "cer_all", 0.003),
    ("shiji-vertical/ref-page-005.png", "book", "cer_all", 0.04),
    ("guji/EX_165_7_10.jpg", "guji", "cer_folded", 0.018),
    ("guji/JX_245_3_141.jpg", "guji", "cer_folded", 0.30),
    ("yongle/agmm46_034.jpg", "guji", "cer_folded", 0.05),
    ("yongle/pumen_001.jpg", "guji", "cer_folded", 0.03),
    ("koreana/GL_1047_1_15.jpg", "guji", "cer_folded", 0.13),
    ("newspaper-2011/0001.jpg", "newspaper", "pair_f1", 0.975),
    ("pale-newspaper/0001.jpg", "newspaper", "pair_f1", 0.955),
    ("newspaper-1939/jingbao_0001+0004.jpg", "newspaper", "pair_f1", 0.80),
]


@pytest.mark.parametrize(("page", "profile", "figure", "limit"), PAGES, ids=[page for page, *_ in PAGES])
def test_a_real_page_is_read_no_worse(corpus, tmp_path, page, profile, figure, limit):
    scan, truth, read = corpus / "scored" / page, tmp_path / "truth", tmp_path / "read"
    truth.mkdir()
    shutil.copy(scan.with_suffix(".txt"), truth)
    assert ocr([scan], read, PageSettings(profile=profile)).problems == []
    scorer = [sys.executable, corpus.parent / "tools" / "score", truth, read]
    score = json.loads(subprocess.run(scorer, check=True, stdout=subprocess.PIPE).stdout)[figure]
    assert score >= limit if figure == "pair_f1" else score <= limit


def test_the_cases_that_other_tools_fail_are_read(corpus, tmp_path):
    scans = [path for path in sorted((corpus / "cases").iterdir()) if path.suffix not in (".txt", ".djvu")]
    result, wrong = ocr(scans, tmp_path, formats="txt"), {}
    for scan in scans:
        texts = (path.read_text("utf-8") for path in (scan.with_suffix(".txt"), tmp_path / f"{scan.stem}.txt"))
        truth, found = (re.sub("…+", "…", "".join(text.split())) for text in texts)
        if Levenshtein.distance(truth, found) > 0.01 * len(truth):
            wrong[scan.name] = found
    assert (len(scans) > 10, wrong, result.problems, result.unread) == (True, {}, [], [])


@pytest.mark.parametrize(
    ("book", "number", "printed"),
    [
        ("books/newton_cover-toc-chapters_16p.pdf", 4, "注释…+674"),
        ("books/newton_cover-toc-chapters_16p.pdf", 12, "第(IX|Ⅸ)部分"),
        ("books/newton_cover-toc-chapters_16p.pdf", 13, "定理XIV"),
        ("books/lowres-4bit_3p.pdf", 2, "地区韩地宋地燕地吴地"),
        ("books/guyanwu-quanji_3p.pdf", 2, "曰[厹〓]猶"),
        ("books/whole-book_120p.pdf", 12, "^[^A-Za-z$]+$"),
        ("books/whole-book_120p.pdf", 56, "生产资料公有制代替了生产资料私有制"),
        ("typeset/Al-jabr-1.pdf", 20, "X≠Y"),
    ],
)
def test_print_that_is_easily_lost(corpus, book, number, printed):
    (page,) = read_frame(decode(scan_file(corpus / book), number - 1), PageSettings())
    assert re.search(printed, "".join(page.text.split()))
