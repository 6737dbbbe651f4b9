from chengpin.proofreading.doubts import WORTH_A_LOOK, doubts_in_book, doubts_of, usage
from chengpin.records import Box
from tests.helpers.support import line_of, page_of


def doubt(text, confidence, *runners_up, **more):
    page = page_of([line_of(text, 100, 100)])
    line = page.blocks[0].lines[0]
    line.chars[0] = line.chars[0].model_copy(update={"confidence": confidence, "runners_up": list(runners_up), **more})
    return doubts_of(page)[0][0]


def test_what_raises_a_doubt():
    plain = doubt("的", 0.98, ("约", 0.02))
    assert doubt("的", 0.5, ("约", 0.5)) > WORTH_A_LOOK > plain
    assert doubt("蛩", 0.98, ("蛋", 0.02)) > plain
    assert doubt("己", 0.98, ("已", 0.02)) > plain


def test_what_is_none():
    assert doubt("：", 0.5, (":", 0.5)) < 0.001
    assert doubt("的", 0.1, checked=True) == doubt(" ", 0.1) == 0


def doubted(text):
    page = page_of([line_of("天" * 100 + text + "地" * 100, 0, 100)])
    return "".join(
        c.text for c, d in zip(page.blocks[0].lines[0].chars, doubts_of(page)[0], strict=True) if d > WORTH_A_LOOK
    )


def test_a_mark_without_its_partner_is_doubtful():
    assert [doubted(text) for text in ("她‘真的’是（甲）", "她真的’是（甲", "1)甲 it’s")] == ["", "’（", ""]


def test_a_character_with_the_ink_of_two_is_doubtful():
    assert doubt("猶", 1.0, box=Box(100, 100, 175, 140)) > WORTH_A_LOOK


def test_a_reading_that_the_book_has_nowhere_else_is_doubtful_if_its_runner_up_is_usual_there():
    text = "进入物体，进入水中，进入山里，进人洞中，进城"
    offers = {at: "人" if char == "入" else "入" for at, char in enumerate(text) if char in "入人"}
    assert list(doubts_in_book(text, offers, usage([text]))) == [text.index("人")]
