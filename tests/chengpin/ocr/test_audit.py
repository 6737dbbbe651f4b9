"""Whatever the reader misses, the audit reads or points at."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter

from chengpin.imaging.ink import ink_mask
from chengpin.ocr.batch import ocr
from chengpin.ocr.engines.models import borrowed_networks
from chengpin.ocr.profiles.audit.stage import AuditInk
from chengpin.ocr.profiles.book.stages import BOOK
from chengpin.ocr.profiles.choice import PROFILES
from chengpin.ocr.profiles.guji.strays import with_stray_columns
from chengpin.ocr.stages.contracts import BaseStage, Context, PageImage, Transcript
from chengpin.records import Block, Box, Leaf
from tests.helpers.marks import LEADING, LEFT, PROSE, SIZE, TOP, overlaid, read, rows_of, typeset
from tests.helpers.support import line_of, vips


def audited(picture, lines=(), size=400, figures=()):
    """As a reader would leave it whose threshold found no ink, and whose guess at the type's size was wild."""
    grey = np.asarray(picture)
    page = PageImage(vips(picture), grey, np.zeros_like(ink_mask(grey)))
    given = Transcript(size=size, direction="horizontal", script="simplified", lines=lines, figures=figures)
    with borrowed_networks() as networks:
        return AuditInk().rescore(page, given, Context(networks))


def texts(transcript):
    return [line.text for line in sorted(transcript.lines, key=lambda line: line.box.top)]


@pytest.mark.parametrize("size", [3, 400])
def test_lines_are_found_without_the_readers_ink_or_size(size):
    assert texts(audited(typeset(PROSE).point(lambda grey: 200 + grey * 45 // 255), size=size)) == PROSE


def test_text_that_was_taken_for_a_picture_is_text():
    found = audited(typeset(PROSE), figures=(Block(kind="picture", box=Box(90, 90, 1130, 400)),))
    assert (texts(found), found.figures) == (PROSE, ())


def test_a_page_that_nothing_can_read_fails():
    scrambled = np.asarray(typeset(PROSE)).copy()
    for left in range(LEFT, 1100, SIZE):
        cell = scrambled[:, left : left + SIZE]
        cell[:] = np.minimum(np.roll(cell, 17, 1), np.roll(cell[:, ::-1], 5, 1))
    found = audited(Image.fromarray(scrambled).filter(ImageFilter.GaussianBlur(2)))
    assert len(found.unread) + sum(line.confidence < 0.9 for line in found.lines) == len(PROSE)


@dataclass(frozen=True)
class Forgetful(BaseStage):
    name = "forgetful"

    def rescore(self, page, transcript, context):
        lines = (x.model_copy(update={"chars": [c for c in x.chars if c.text not in "炉。"]}) for x in transcript.lines)
        return transcript.model_copy(update={"lines": tuple(lines)})


def test_a_character_or_stop_that_was_dropped_goes_back_in_its_line_as_a_doubt(monkeypatch):
    monkeypatch.setitem(PROFILES, "book", replace(BOOK, rescore=(Forgetful(), AuditInk())))
    page = read(typeset(PROSE))
    assert rows_of(page) == PROSE
    assert all(char.confidence < 0.9 for line in page.lines() for char in line.chars if char.text in "炉。")


def blotted():
    """A character that is no character of any alphabet, in a gap of the second line."""
    picture = typeset([PROSE[0], PROSE[1][:6] + "　　" + PROSE[1][8:]])
    left, top = LEFT + 6 * SIZE + 24, TOP + LEADING - 38
    noise = np.random.default_rng(3).random((7, 7)) > 0.5
    picture.paste(Image.fromarray(noise).resize((40, 40)).convert("L"), (left, top))
    return picture, Box(left, top, left + 40, top + 40)


def test_ink_in_a_line_that_reads_as_nothing_is_a_query():
    picture, blot = blotted()
    pitch = {"size": SIZE, "pitch": SIZE}
    first, second = line_of(PROSE[0], LEFT, TOP - 39, **pitch), line_of(PROSE[1], LEFT, TOP + LEADING - 39, **pitch)
    del second.chars[6:8]
    found = audited(picture, (first, second), SIZE)
    pointed = [query.box for query in found.queries if query.is_likely]
    pointed += [char.box for line in found.lines for char in line.chars if char.confidence < 0.9]
    assert [blot.holds(box) for box in pointed] == [True]


def test_the_command_names_a_likely_query(tmp_path, monkeypatch):
    shy = BOOK.tuned({f"rescore_{len(BOOK.rescore)}.judging.sure_in_line": 2.0})
    monkeypatch.setitem(PROFILES, "book", replace(shy, rescore=(Forgetful(), shy.rescore[-1])))
    typeset(PROSE).save(tmp_path / "a.png")
    (query,) = ocr([tmp_path / "a.png"], tmp_path / "out", formats="txt").queries
    assert "a.png p.1" in str(query)


def test_borders_bars_and_dust_are_no_text_and_no_likely_query():
    picture = typeset(PROSE)
    pen = ImageDraw.Draw(picture)
    pen.rectangle((100, 470, 900, 505), 170)
    for x in range(100, 900, 36):
        pen.arc((x, 580, x + 30, 610), 20, 300, 20, 4)
        pen.line((x + 12, 590, x + 36, 612), 20, 3)
    for x, y in np.random.default_rng(0).integers((50, 650), (1250, 780), (30, 2)).tolist():
        pen.ellipse((x, y, x + 3, y + 3), 60)
    page = read(picture)
    assert (rows_of(page), page.unread, [query for query in page.queries if query.is_likely]) == (PROSE, [], [])
    assert any(mark.kind == "ornament" and mark.box.holds(Box(480, 590, 500, 600)) for mark in page.marks)


def column(text, left, size=40, index=None):
    return line_of(text, left, 0, size, "vertical").model_copy(update={"column": index})


@pytest.mark.parametrize(
    ("text", "size", "is_column"), [(PROSE[2][:10], 40, True), ("卷三", 40, False), (PROSE[2], 18, False)]
)
@pytest.mark.parametrize("taken_for", ["beside", "centre"])
def test_a_column_outside_the_frame_or_in_the_fold_is_text_if_it_runs_on_in_full_size(taken_for, text, size, is_column):
    lines, stray = [column(PROSE[0][:10], 105, index=0), column(PROSE[1][:10], 55, index=1)], column(text, 5, size)
    place = {"beside": [stray]} if taken_for == "beside" else {"centre": Box(0, 0, 50, 400), "centre_text": [stray]}
    leaf = Leaf(
        frame=Box(50, 0, 150, 400), columns=[Box(100, 0, 150, 400), Box(50, 0, 100, 400)], right_columns=2, **place
    )
    leaf, lines = with_stray_columns(leaf.model_copy(update={"rules": [True, True]}), lines)
    assert [line.column for line in lines] == list(range(2 + is_column)) == list(range(len(leaf.columns)))
    assert len(leaf.beside + leaf.centre_text) == 1 - is_column


def faintly(picture, depth):
    return picture.point(lambda grey: 245 - (255 - grey) * depth // 255)


def test_one_faint_line_makes_a_page_not_blank():
    page = read(faintly(typeset(["献给母亲"], height=2000), 40))
    assert (page.blank, rows_of(page)) == (False, ["献给母亲"])


@pytest.mark.parametrize("blur", [1, 2.5, 4])
@pytest.mark.parametrize("rows", [[], ["第二章山脚下的小学"]], ids=["a blank verso", "a part's title"])
def test_faint_show_through_fails_no_page(rows, blur):
    back = (
        typeset(["", *PROSE * 2], height=1500)
        .transpose(Image.Transpose.FLIP_LEFT_RIGHT)
        .filter(ImageFilter.GaussianBlur(blur))
    )
    page = read(overlaid(typeset(rows, height=1500), faintly(back, 45)))
    assert (rows_of(page), page.unread, page.blank) == (rows, [], not rows)


def test_a_block_of_marks_in_which_no_line_is_found_is_a_likely_query():
    picture = typeset(PROSE[:1])
    grains = np.random.default_rng(1).random((60, 200)) > 0.3
    picture.paste(Image.fromarray(grains).resize((600, 180)).convert("L"), (200, 400))
    found = audited(picture, (line_of(PROSE[0], LEFT, TOP - 39, SIZE),), SIZE)
    pointed = [*found.unread, *(query.box for query in found.queries if query.is_likely)]
    assert any(Box(200, 400, 800, 580).holds(box) for box in pointed)
