"""What is learned of a paper from its issues, and from an indexer."""

from functools import partial
from random import Random

from benchmarks.newsprint.wording import Wording
from chengpin.documents.articles import layout_of
from chengpin.documents.articles.labels import labels_of
from chengpin.documents.articles.learning import Sample, learned
from chengpin.documents.articles.parameters import ARTICLES
from chengpin.intake.scans import ScanFile
from chengpin.lines.newspaper.names import PageName, Printed
from chengpin.lines.newspaper.survey import survey
from chengpin.records import Box, StatedArticle
from tests.helpers.newspapers import news_page, page_ref
from tests.helpers.support import line_of


def prose(seed, left, top, rows, width=14):
    text = Wording(Random(seed)).prose(rows * width - 6)
    starts = range(-2, len(text), width)
    return [
        line_of(text[max(at, 0) : at + width], left + 40 * (at < 0), top + 28 * row, 20)
        for row, at in enumerate(starts)
    ]


def issue(day, strip=False):
    """A notice that never changes, and a column that wanders."""
    words, top = Wording(Random(day)), 460 + 30 * day
    lines = [line_of(words.words(7), 40, 60, 40), *prose(day, 40, 120, 10)]
    lines += [line_of("本社启事", 420, 60, 40), *prose(0, 420, 120, 10)]
    lines += [
        line_of("渡口夜话", 40, top, 28),
        line_of(words.words(6), 40, top + 40, 44),
        *prose(50 + day, 40, top + 104, 9),
    ]
    if strip:
        lines += [line_of(words.words(4), 1080, 60, 34), *prose(90 + day, 1080, 110, 34, width=7)]
    return news_page(lines, width=1240, height=1200)


def labels(page, paper, number="001"):
    design = paper.fitted(page, number)
    return [labels_of(article, design.columns) for article in layout_of(page, design=design).articles]


def samples(count):
    return [Sample(f"2016030{day}", "001", issue(day)) for day in range(1, count + 1)]


def test_a_standing_notice_and_a_column_are_learned_from_three_issues_and_not_from_two():
    assert "本社启事" in [item.title for item in labels(issue(7), learned("渡口周报", [], samples(2)))]
    paper = learned("渡口周报", [], samples(3))
    assert paper.columns == ["渡口夜话"]
    assert [(item.column, item.kicker) for item in labels(issue(7), paper)] == [("", ""), ("渡口夜话", "")]


def test_what_an_indexer_marks_once_holds_for_other_issues():
    marks = [
        StatedArticle(id="a", boxes=[Box(410, 50, 720, 410)], dropped=True),
        StatedArticle(id="b", boxes=[Box(1070, 50, 1230, 1080)], dropped=True),
        StatedArticle(id="c", boxes=[Box(30, 480, 400, 900)], column="渡口夜话"),
    ]
    marked = Sample("20160301", "001", issue(1, strip=True).model_copy(update={"articles": marks}))
    paper, other = learned("渡口周报", [], [], [marked]), issue(5, strip=True)
    assert len(labels(other, learned("渡口周报", [], []))) == 4
    assert [item.column for item in labels(other, paper)] == ["", "渡口夜话"]
    assert len(labels(other, paper, "002")) == 3


def test_an_article_in_the_place_of_a_dropped_advert_is_kept():
    dropped = StatedArticle(id="a", boxes=[Box(30, 50, 400, 410)], dropped=True)
    paper = learned(
        "渡口周报", [], [], [Sample("20160301", "001", issue(1).model_copy(update={"articles": [dropped]}))]
    )
    assert (len(labels(issue(1), paper)), len(labels(issue(5), paper))) == (2, 3)


def test_the_papers_name_is_no_headline():
    page = news_page([line_of("渡口周报", 40, 40, 60), *prose(1, 40, 120, 12)], width=400)
    assert "渡口周报" not in [item.title for item in labels(page, learned("渡口周報", [], []))]


def findings(page, paper=None):
    ref = page_ref(ScanFile(folder="scans", key="1.png", version="1"), "")
    (surveyed,) = survey(page, ref, Printed(pages=(PageName("", 1),)), "20160301", [], paper)
    return [violation.rule for violation in surveyed.noted]


def test_what_is_left_of_a_redrawn_article_is_reported():
    page = issue(1)
    assert findings(page) == []
    page.articles = [StatedArticle(id="a", boxes=[Box(30, 110, 400, 410)], drawn=True)]
    assert findings(page) == ["newspaper.article.unplaced"]


def test_prose_that_is_set_aside_without_certainty_is_reported(monkeypatch):
    paper = learned("渡口周报", [], samples(3))
    assert findings(issue(7), paper) == []
    never_sure = ARTICLES.changed({"grouping.sure_aside": 1.1})
    monkeypatch.setattr("chengpin.lines.newspaper.survey.layout_of", partial(layout_of, parameters=never_sure))
    assert findings(issue(7), paper) == ["newspaper.article.set-aside"]
