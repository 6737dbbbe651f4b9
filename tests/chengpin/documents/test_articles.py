import re
from collections import Counter

import numpy as np
import pytest
import pyvips
from rapidfuzz.distance import Levenshtein

from benchmarks.newsprint.drawing import truth_of
from benchmarks.newsprint.misreading import record_of
from benchmarks.newsprint.pages import KINDS, compose
from benchmarks.newsprint.scoring import f1, tally
from chengpin.documents.articles import Article, find_articles, in_article_order, layout_of
from chengpin.documents.articles.labels import labels_of
from chengpin.documents.articles.model import text_block
from chengpin.documents.articles.outline import corners, outline
from chengpin.imaging.tints import find_tints
from chengpin.intake.images import decode_image
from chengpin.ocr.pipeline import read_frame
from chengpin.ocr.settings import PageSettings
from chengpin.records import Box
from tests.helpers.newspapers import PROSE, column, news_page, picture_of, story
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


@pytest.mark.parametrize(
    ("credit", "names"),
    [
        ("掌声", []),
        ("详见附表", []),
        ("全文完", []),
        ("资料图片", []),
        ("李明王小华", ["李明", "王小华"]),
        ("王小华李明", ["王小华", "李明"]),
        ("王明月", ["王明月"]),
        ("天笑", ["天笑"]),
        ("本报记者赵广飞", ["赵广飞"]),
        ("本报驻美国记者 高山 通讯员 欧阳明", ["高山", "欧阳明"]),
        ("记者 阿依古丽·买买提", ["阿依古丽·买买提"]),
        ("記者陳大文綜合報道", ["陳大文"]),
        ("文/张三 图/李四", ["张三"]),
        ("责任编辑 李明", []),
    ],
)
def test_a_closing_bracket_gives_names_and_no_remark(credit, names):
    article = Article(body=[text_block(column(40, 40, 5, last=f"完。（{credit}）"))])
    assert labels_of(article).authors == names


def test_a_bare_closing_name_is_set_off_from_the_text():
    lines = column(40, 40, 5, last="完。")
    signed = Article(body=[text_block([*lines, line_of("桂水轩", 220, lines[-1].box.top, 20)])])
    broken_off = Article(body=[text_block(column(40, 40, 5, last="就此结束。王明月"))])
    assert (labels_of(signed).authors, labels_of(broken_off).authors) == (["桂水轩"], [])


def test_a_headline_keeps_the_gap_between_its_phrases_but_not_its_letter_spacing():
    def title(*lines):
        return labels_of(Article(list(lines), [text_block(column(40, 200, 4))])).title

    first, second = line_of("名师下乡", 40, 40, 40), line_of("精准助学", 220, 40, 40)
    one = first.model_copy(update={"chars": first.chars + second.chars, "box": Box.around([first.box, second.box])})
    assert title(one) == title(first, second) == title(first, line_of("精准助学", 40, 90, 40)) == "名师下乡 精准助学"
    assert title(line_of("名师下乡", 40, 40, 40, pitch=70)) == "名师下乡"


def test_a_kicker_that_ends_like_a_column_is_none():
    lines = [line_of("博鳌亚洲论坛", 40, 10, 28), line_of("年会今日开幕", 40, 46, 48)]
    labels = labels_of(Article(lines, [text_block(column(40, 110, 6))]))
    assert (labels.column, labels.kicker, labels.title) == ("", "博鳌亚洲论坛", "年会今日开幕")


def test_a_caption_that_speaks_of_electricity_is_no_wire_story():
    lines = [*story("大桥通车", 40, 40, 9), line_of("图为发电厂全景。", 40, 640, 20)]
    found = find_articles(news_page(lines, [(40, 420, 280, 630)]))
    assert [item.is_picture for item in found if "发电厂" in item.text and not item.pictures] == []
    assert any("发电厂" in item.text and item.pictures for item in found)


def test_a_line_that_was_read_across_a_gutter_is_cut_there():
    left, right = column(40, 96, 8), column(300, 96, 8)
    chars = left[3].chars + right[3].chars
    fused = left[3].model_copy(update={"chars": chars, "box": Box.around(char.box for char in chars)})
    lines = [line_of("大桥今日上午正式建成通车", 40, 40, 40), *left[:3], *left[4:], fused, *right[:3], *right[4:]]
    blocks = in_article_order(lines, [], [], "horizontal")
    assert [line.text for block in blocks[1:] for line in block.lines] == [line.text for line in left + right]


def test_generated_pages_of_every_kind_are_cut_well_and_lose_no_line():
    count = Counter()
    for seed in range(len(KINDS)):
        sheet = compose(seed)
        page = record_of(sheet, seed)[0]
        layout = layout_of(page)
        blocks = [*layout.head, *layout.adverts, *layout.rest, *(b for item in layout.articles for b in item.blocks)]
        assert sorted(id(line) for block in blocks for line in block.lines) == sorted(map(id, page.lines()))
        assert sum(block.kind == "picture" for block in blocks) == sum(b.kind == "picture" for b in page.blocks)
        count += tally(truth_of(sheet), page, layout.articles)
    assert f1(count) > 0.6
    assert count["sure and whole"] / count["sure"] > count["doubtful and whole"] / count["doubtful"] + 0.15


def test_a_tint_is_found_and_heavy_type_is_none():
    lines = [*story("大桥通车", 40, 40, 8), *story("春耕开始", 340, 40, 8)]
    image = np.asarray(picture_of(news_page(lines))).copy()
    image[20:340, 320:620] = image[20:340, 320:620] * np.array([0.85, 0.92, 0.85])
    (tint,) = find_tints(pyvips.Image.new_from_array(image), lines, [], 20)
    assert tint == pytest.approx((320, 20, 620, 340), abs=6)
