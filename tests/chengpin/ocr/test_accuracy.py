"""Real pages of each scored set are read no worse than 0.3.1 read them, by the corpus's own scorer."""

import json
import shutil
import subprocess
import sys

import pytest

from chengpin.ocr.batch import ocr
from chengpin.ocr.settings import PageSettings

# The page, its profile, the figure that suits its set, and the worst allowed. Each comment is 0.3.1's figure.
# Tighten a limit when reading improves.
PAGES = [
    ("prose/0032.jpg", "book", "cer_all", 0.004),  # 0
    ("real-books/footnotes_p03.png", "book", "cer_all", 0.011),  # 0.0064
    ("real-books/guyanwu_p01.jpg", "book", "cer_all", 0.042),  # 0.0321
    ("letterpress/p05.png", "book", "cer_all", 0.009),  # 0
    ("shiji-vertical/ref-page-005.png", "book", "cer_all", 0.115),  # 0.1048
    ("guji/EX_165_7_10.jpg", "guji", "cer_folded", 0.018),  # 0.0054
    ("guji/JX_245_3_141.jpg", "guji", "cer_folded", 0.30),  # 0.2818
    ("yongle/agmm13_076.jpg", "guji", "cer_folded", 0.04),  # 0.0235
    ("yongle/pumen_001.jpg", "guji", "cer_folded", 0.03),  # 0.0135
    ("koreana/GL_1047_1_15.jpg", "guji", "cer_folded", 0.13),  # 0.1147
    ("newspaper-2011/0001.jpg", "newspaper", "pair_f1", 0.975),  # 0.9811
    ("pale-newspaper/0001.jpg", "newspaper", "pair_f1", 0.28),  # 0.2993
    ("newspaper-1939/jingbao_0001+0004.jpg", "newspaper", "pair_f1", 0.805),  # 0.8159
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
