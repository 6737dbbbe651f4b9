"""Every mark ends as a character, a picture, a rule, a named mark, dirt, an unread line or a query."""

from collections.abc import Iterable
from dataclasses import dataclass

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels, percentile
from chengpin.ocr.engines.ornaments import is_pattern
from chengpin.ocr.profiles.audit.lost_lines import SEARCHING, Found, Searching, lost_lines
from chengpin.ocr.profiles.audit.patches import JUDGING, Judge, Judging
from chengpin.ocr.profiles.audit.unclaimed import EDGES, Edges, MarkedPage
from chengpin.ocr.stages.contracts import BaseStage, Context, PageImage, Transcript
from chengpin.records import Box, Leaf, Line, Mark, Query

__all__ = ["AuditInk"]


class Auditing(Parameters):
    edges: Edges = EDGES
    searching: Searching = SEARCHING
    judging: Judging = JUDGING
    paper: int = 25
    """Of 255: how far from the page's paper a picture's ground may be, if it is to be searched for text."""
    text_in_picture: float = 0.3
    """A picture with lines on so much of it was text."""
    sure_if_veiled: float = 0.98
    """The confidence that a line needs among show-through or a watermark. The network reads a mirror's image too."""
    watermark_size: float = 1.4
    """In type sizes. On a page with a watermark, larger pale writing is that."""
    lost_share: float = 0.3
    """Illegible lines that cover so much, against those that were read, fail the page. Fewer are queries."""
    sharp_print: int = 120
    """Of 255: the edges of print, on a page where none was read."""
    illegible_doubt: float = 0.4


@dataclass(frozen=True)
class AuditInk(BaseStage):
    name = "audit"
    version = 1
    parameters: Auditing = Auditing()

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        p, leaf = self.parameters, transcript.leaf
        cleaned = MarkedPage(page.grey, p.edges)
        scanned = cleaned if page.uncleaned is None else MarkedPage(page.uncleaned, p.edges)
        marks, lines = [*page.marks, *transcript.marks], list(transcript.lines)
        aside = [*leaf.centre_text, *leaf.beside] if leaf else []
        named = [*transcript.rules, *transcript.unread, *(_around(mark.box) for mark in transcript.marks)]
        named += _design(leaf) if leaf else []
        pictures = [figure.box for figure in transcript.figures if figure.kind == "picture"]
        drawn = [box for box in pictures if self._may_be_text(cleaned, box, transcript)]
        hidden = [*named, *(box for box in pictures if box not in drawn), *(m.box for m in marks if m.kind == "stamp")]
        rest = scanned.unclaimed([*lines, *aside], hidden)
        veiled = any(mark.kind in ("show-through", "watermark") for mark in marks)
        searching = p.searching.changed({"sure": p.sure_if_veiled, "legible": p.sure_if_veiled} if veiled else {})
        found = lost_lines(context.networks, scanned, rest, transcript, searching)
        if any(mark.kind == "watermark" for mark in marks):
            found.lines = [line for line in found.lines if line.size < p.watermark_size * transcript.size]
        # A leaf's lines have their places in its columns, which only its own reader knows.
        lines += [] if leaf else found.lines
        figures = [f for f in transcript.figures if f.box not in drawn or not self._is_text(f.box, found.lines)]
        pictures = [figure.box for figure in figures if figure.kind == "picture"]
        unread, queries, ornaments = self._illegible(cleaned, found, transcript, pictures)
        if found != Found() or scanned is not cleaned or hidden != [*named, *pictures]:
            areas = [*named, *pictures, *unread, *(query.box for query in queries), *(mark.box for mark in ornaments)]
            rest = cleaned.unclaimed([*lines, *aside], areas)
        # What a typeset page draws beside its glyphs is seldom text.
        adding = not leaf and transcript.source != "pdf"
        judge = Judge(context.networks, page.grey, lines, transcript.direction, transcript.script, adding, p.judging)
        judge.judge(cleaned.patches(cleaned.as_sharp_as(cleaned.without_rules(rest), lines)))
        parts: dict[str, Iterable[object]] = {
            "lines": judge.lines,
            "figures": figures,
            "unread": [*transcript.unread, *unread],
            "queries": [*transcript.queries, *queries, *judge.queries],
            "marks": dict.fromkeys([*marks, *ornaments, *judge.marks]),
        }
        return transcript.model_copy(update={name: tuple(some) for name, some in parts.items()})

    def finds_print(self, page: PageImage, context: Context) -> bool:
        """On a page that was found blank, which is the reader's threshold of ink speaking."""
        marked = MarkedPage(page.grey, self.parameters.edges)
        nothing = Transcript(size=1, direction="horizontal", script="none")
        searching = self.parameters.searching.changed({"legible": self.parameters.searching.sure, "scales": (1,)})
        return bool(lost_lines(context.networks, marked, marked.edges, nothing, searching).lines)

    def _may_be_text(self, page: MarkedPage, picture: Box, transcript: Transcript) -> bool:
        """Type that the reader could not see ends as a picture on bare paper. What a PDF places is a picture."""
        if transcript.source == "pdf" and 2 * picture.area < page.grey.size:
            return False
        own = page.small[page.reduced(picture).slices]
        return bool(own.size) and percentile(own, 60) > percentile(page.small[::4, ::4], 75) - self.parameters.paper

    def _is_text(self, picture: Box, lines: list[Line]) -> bool:
        return sum(picture.overlap(line.box) for line in lines) > self.parameters.text_in_picture * picture.area

    def _illegible(
        self, page: MarkedPage, found: Found, transcript: Transcript, pictures: list[Box]
    ) -> tuple[list[Box], list[Query], list[Mark]]:
        """The lines that were found and could not be added."""
        p = self.parameters
        unplaced = [line for line in found.lines if transcript.leaf and not any(b.holds(line.box) for b in pictures)]
        unread = [line.box for line in unplaced if len(line.chars) > 3]
        queries = [
            Query(box=x.box, doubt=round(x.confidence, 3), offers=(x.text,)) for x in unplaced if len(x.chars) <= 3
        ]
        boxes = [box.within(*page.grey.shape[::-1]) for box in (*found.illegible, *found.mirrored)]
        # What cleaning took off is named already, and a picture's lettering is the picture's.
        rest = page.unclaimed(transcript.lines, []) if boxes else page.edges
        boxes = [
            box
            for box in boxes
            if _is_marked(rest[page.reduced(box).slices]) and not any(other.holds(box) for other in pictures)
        ]
        ornaments = [Mark(kind="ornament", box=box) for box in boxes if is_pattern(page.grey, box)]
        boxes = [box for box in boxes if not any(mark.box == box for mark in ornaments)]
        mirrored = [box for box in boxes if any(map(box.holds, found.mirrored))]
        lines = [line.box for line in (*transcript.lines, *found.lines)]
        contrast = page.sharpness(boxes) / (page.sharpness(lines) or p.sharp_print)
        if len(mirrored) > len(boxes) / 4 and contrast < 2 * p.edges.faint:
            return unread, queries, [*ornaments, Mark(kind="show-through", box=Box.around(boxes))]
        is_much = len(boxes) > 2 and sum(box.area for box in boxes) > p.lost_share * sum(box.area for box in lines)
        if boxes and contrast < p.edges.faint:
            # Blurred show-through looks just so, and is far commoner than print that is this much fainter.
            return (
                unread,
                [*queries, Query(box=Box.around(boxes), doubt=0.5 if is_much else p.illegible_doubt)],
                ornaments,
            )
        if is_much:
            return [*unread, *boxes], queries, ornaments
        return unread, [*queries, *(Query(box=box, doubt=p.illegible_doubt) for box in boxes)], ornaments


def _around(ornament: Box) -> Box:
    """Its box is that of what was read in it, which may not be all."""
    return ornament.grown(min(ornament.width, ornament.height) // 4)


def _sides(frame: Box, depth: int) -> list[Box]:
    return [
        frame._replace(right=frame.left + depth),
        frame._replace(bottom=frame.top + depth),
        frame._replace(left=frame.right - depth),
        frame._replace(top=frame.bottom - depth),
    ]


def _design(leaf: Leaf) -> list[Box]:
    """What a leaf prints besides its text: the frame, the lines between its columns, and the 版心."""
    half = max(round(max((column.width for column in leaf.columns), default=0) / 8), 2)
    frame, depth = leaf.frame.grown(half), round(leaf.outer_weight + leaf.inner_weight + max(leaf.gaps)) + 2 * half
    sides = _sides(frame, depth)
    sides += [
        side for step in leaf.raised for side in _sides(step.grown(half), round(leaf.outer_weight) + 2 * half)[:3]
    ]
    edges = {edge for column in leaf.columns for edge in (column.left, column.right)}
    between = [Box(edge - half, frame.top, edge + half, frame.bottom) for edge in edges]
    return [*sides * bool(leaf.outer_weight), *between, *leaf.strokes, *leaf.red_marks, *filter(None, [leaf.centre])]


def _is_marked(edges: Pixels) -> bool:
    return bool(edges.sum() > edges.size / 10)
