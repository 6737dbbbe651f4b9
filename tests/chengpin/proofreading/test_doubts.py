from chengpin.proofreading.doubts import WORTH_A_LOOK, doubts_of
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
