import re

import pytest
from rapidfuzz.distance import Levenshtein

from chengpin.documents.articles import find_articles, in_article_order
from chengpin.documents.articles.labels import labels_of
from chengpin.documents.articles.outline import corners, outline
from chengpin.intake.images import decode_image
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.settings import PageSettings
from chengpin.records import Box
from tests.helpers.newspapers import PROSE, column, news_page, story
from tests.helpers.support import line_of


def titles(page):
    return [labels_of(article).title for article in find_articles(page)]


def only_labels(lines, columns=()):
    (article,) = find_articles(news_page(lines))
    return labels_of(article, columns)


def test_text_follows_its_own_headline_through_the_columns():
    first = [*story("大桥通车", 40, 40, last=""), *column(310, 96, 4, last="第一篇完。")]
    second = [*story("春耕开始", 40, 260, last=""), *column(310, 316, 4, last="第二篇完。")]
    articles = find_articles(news_page([*second, *first][::-1]))
    assert [article.text for article in articles] == ["".join(x.text for x in lines[1:]) for lines in (first, second)]


def test_tiers_are_read_from_the_right_and_a_broken_story_goes_on_in_the_next():
    def down(text, right, top, size=20):
        return line_of(text, right - size, top, size, "vertical")

    upper = [down(PROSE[n : n + 10], 520 - 28 * n, 40) for n in range(5)]
    lower = [down(PROSE[n : n + 10], 600 - 28 * n, 260) for n in range(4)]
    other = [down(PROSE[n : n + 10], 400 - 28 * n, 260) for n in range(3)]
    page = news_page([down("春茶开市", 580, 40, 40), *upper, *lower, down("学校开学", 460, 260, 40), *other])
    first, second = find_articles(page.model_copy(update={"direction": "vertical"}))
    assert (first.text, second.text) == tuple("".join(x.text for x in lines) for lines in (upper + lower, other))


def test_the_parts_of_a_headline_and_the_column():
    lines = [line_of("渡口夜话", 40, 10, 28), line_of("两岸盼了多年", 40, 46, 28), line_of("大桥通车", 40, 84, 48)]
    lines += [line_of("过河只要三分钟", 40, 142, 28), *column(40, 190, 9)]
    labels = only_labels(lines, ["渡口夜話"])
    assert (labels.column, labels.kicker, labels.title) == ("渡口夜话", "两岸盼了多年", "大桥通车")
    assert (labels.subtitle, labels.title_box) == ("过河只要三分钟", Box.around(line.box for line in lines[1:4]))


@pytest.mark.parametrize(
    ("first", "last", "authors"),
    [
        ("本报讯（记者 示范甲 通讯员 示乙）", "完。", ["示范甲", "示乙"]),
        ("（本報記者示范甲）昨日，", "完。", ["示范甲"]),
        ("", "完。（示 丙）", ["示丙"]),
        ("（伦敦廿日路透电）昨日，", "完。（未完）", []),
        ("", "完。（下转第四版）", []),
    ],
)
def test_bylines(first, last, authors):
    assert only_labels(story("大桥通车", 40, 40, 6, width=18, first=first, last=last)).authors == authors


@pytest.mark.parametrize(("mark", "page"), [("（下转第四版）", "4"), ("（下轉第12版）", "12"), ("（下转A3版）", "A3")])
def test_marks_of_continuation(mark, page):
    assert only_labels(story("大桥通车", 40, 40, last=mark)).goes_on == page
    assert only_labels(column(40, 40, 3, first="（上接第一版）其余，")).comes_from == "1"


def test_an_illegible_character_of_a_title_is_a_geta_and_text_without_one_is_titled_by_its_start():
    lines = story("大桥通车", 40, 40)
    lines[0].chars[1].confidence = 0.05
    assert only_labels(lines).title == "大〓通车"
    assert only_labels(column(40, 40, 6)).title == "[河水涨了三尺]"


def test_a_picture_is_attached_or_stands_alone_with_its_title():
    lines = [*story("大桥今日上午正式建成通车", 40, 40, 9), *story("河畔春色", 40, 620, 2, width=10)]
    article, picture = find_articles(news_page(lines, [(310, 96, 520, 330), (40, 420, 280, 600)]))
    assert ([p.box.left for p in article.pictures], article.is_picture) == ([310], False)
    assert (labels_of(picture).title, picture.is_picture) == ("河畔春色", True)


def test_an_article_inside_another_is_its_inset_and_one_at_a_corner_is_cut_out():
    wide = [line_of("大桥今日上午正式建成通车两岸居民都来看", 40, 40, 40), *column(40, 96, 12, last="")]
    inset = story("小资料", 310, 230, 4)
    wide += column(310, 96, 3, last="")
    for more, insets, points in ((column(580, 96, 12), 1, 4), ([], 0, 8)):
        articles = find_articles(news_page([*wide, *inset, *more], width=900))
        polygons, embedded = outline(articles[0], articles)
        assert (embedded, len(polygons)) == ([corners(articles[1].box)] * insets, 1)
        assert len(polygons[0]) == 4 if insets else len(polygons[0]) >= points


def test_the_running_head_is_no_article_and_no_line_is_lost():
    lines = [line_of("渡口周报", 40, 10, 40), line_of("2016年3月7日", 300, 20, 20), *story("大桥通车", 40, 90, 8)]
    lines.append(line_of("广告", 400, 700, 60))
    assert titles(news_page(lines)) == ["大桥通车"]
    blocks = in_article_order(lines[::-1], [], [], "horizontal")
    assert [line.text for block in blocks for line in block.lines] == [line.text for line in lines]


def test_a_real_page_has_every_headline_with_its_bylines(corpus):
    scan = corpus / "scored/newspaper-2011/0001.jpg"
    (page,) = read_frame(decode_image(scan, 0), PageSettings(profile="newspaper"))
    found = [(labels_of(article), article) for article in find_articles(page)]
    truth = (corpus / "boxes/newspaper-2011.headlines.tsv").read_text(encoding="utf-8").splitlines()[1:]
    assert len(found) == len(truth)
    for kind, title, bylines in (line.split("\t") for line in truth):
        labels, article = min(found, key=lambda item: Levenshtein.distance(item[0].title, title))
        assert (re.sub(r"\W", "", labels.title), article.is_picture) == (re.sub(r"\W", "", title), kind == "picture")
        assert kind == "briefs" or ";".join(labels.authors) == bylines
