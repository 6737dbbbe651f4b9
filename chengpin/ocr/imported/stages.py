"""The two stages that stand in a profile's own when the text is imported."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from itertools import groupby, pairwise

import numpy as np

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.parameters import Parameters
from chengpin.core.stored import fingerprint
from chengpin.core.text import fold
from chengpin.imaging.ink import pixels
from chengpin.ocr.engines.line_reader import LineReader, finished
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.imported.fitting import Fitting, fitted
from chengpin.ocr.imported.leaves import leaf_text, on_leaf
from chengpin.ocr.layout.blocks import body_size
from chengpin.ocr.layout.order import reading_order
from chengpin.ocr.stages.contracts import Assemble, BaseStage, Context, PageImage, PageText, Transcript
from chengpin.ocr.stages.profile import Profile, identity_of
from chengpin.records import Block, Box, Line

message = Catalogue(__name__)


class Reconciling(Parameters):
    fitting: Fitting = Fitting()
    bare: float = 0.01
    """A line with a smaller share of ink lies on bare paper."""
    least_evidence: int = 12
    """Characters. Fewer do not show that the file is another page's."""
    samples: int = 8
    """So many of the longest lines are read and compared with the file."""
    convincing: int = 2
    """So many more that agree than differ, or the other way about, decide."""
    sure: float = 0.85
    """A sample that is read less surely says nothing."""
    agreement: float = 0.3
    """The share of a sample's characters that the file has too, in runs and in the same order."""
    shortest_run: int = 2
    shortest_latin_run: int = 4
    """Any two lines have single characters in common, and more so in a small alphabet."""
    pairs_in_common: float = 0.15
    """Where samples decide nothing, the page is read whole, and must have this share of the file's bigrams."""
    margin: float = 0.15
    """Around a line, in type sizes. Ink within it is the line's."""
    least_ink: float = 0.05
    """In squares of the type size. With less outside the lines, nothing is missing."""
    repeat: float = 0.3
    """A line with this share of its area on an imported one is that line again."""
    least_confidence_if_short: float = 0.9
    """For one or two characters that the file lacks."""


@dataclass(frozen=True, kw_only=True)
class Reconcile(BaseStage):
    """Refuses a reading that is not this page's, fits it to the ink, and has the profile read the ink that it lacks."""

    name = "imported.reconcile"
    version = 1
    parameters: Reconciling = Reconciling()
    profile: Profile
    source: str
    reading: str

    @property
    def models(self) -> tuple[str, ...]:
        return self.reading, fingerprint([identity_of(stage) for stage in self.profile.stages.values()])

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        lines = [fitted(line, page.ink, self.parameters.fitting) for line in transcript.lines]
        self._refuse_if_on_bare_paper(page, transcript.lines)
        confirmed = self._is_confirmed(page, lines, context)
        script = transcript.script if context.script == "auto" else context.script
        given = transcript.model_copy(update={"lines": tuple(lines), "size": body_size(lines) or 1, "script": script})
        # A leaf's columns are found by their characters, so the guji profile is shown the whole page.
        whole = not confirmed or self.profile.recognise.name.startswith("guji.")
        rest = page if whole else self._without(page, lines)
        own = self.profile.read(rest, context) if rest.ink.sum() > self.parameters.least_ink * given.size**2 else None
        if own and not confirmed:
            self._refuse_if_unlike(lines, own)
        if own and own.leaf:
            return on_leaf(given, own, own.leaf)
        if own:
            given = self._completed(given, own)
        for stage in self.profile.rescore:
            given = stage.rescore(page, given, context)
        return given.model_copy(update={"lines": _among(lines, given)})

    def _refuse_if_on_bare_paper(self, page: PageImage, lines: Sequence[Line]) -> None:
        p = self.parameters
        bare = sum(len(line.chars) for line in lines if page.ink[line.box.slices].mean() < p.bare)
        if bare >= p.least_evidence and 2 * bare > sum(len(line.chars) for line in lines):
            raise BadInput.of(self.source, message("reading.on-bare-paper"))

    def _is_confirmed(self, page: PageImage, lines: list[Line], context: Context) -> bool:
        """Whether samples show that the text is this page's. Raises BadInput if they show that it is not."""
        p, reader = self.parameters, LineReader(context.networks, page.grey)
        agreeing, differing = 0, []
        for line in sorted(lines, key=lambda line: -len(_letters(line)))[: p.samples]:
            strip = Strip.of(line.box.grown(round(p.margin * line.size)), line.direction)
            seen = finished(reader.read(strip), "mixed", page.size)
            if not seen or len(ours := _letters(seen)) < p.shortest_latin_run:
                continue
            # Of an old headline, either may have started from the wrong end.
            if max(_in_common(text, _letters(line), p) for text in (ours, ours[::-1])) > p.agreement * len(ours):
                agreeing += 1
            elif seen.confidence > p.sure:
                differing.append((line.text, seen.text))
            if agreeing - len(differing) >= p.convincing:
                return True
        evidence = sum(len(seen) for _, seen in differing)
        if len(differing) - agreeing >= p.convincing and evidence >= 2 * p.least_evidence:
            raise self._other_text(*differing[0])
        return False

    def _refuse_if_unlike(self, lines: list[Line], own: PageText) -> None:
        """Another page's lines may lie across this one's, where no sample can be read."""
        p = self.parameters
        ours = [line for block in own.blocks for line in block.lines]
        sure = [line for line in ours if line.confidence > p.sure]
        stated, printed = ({pair for line in some for pair in pairwise(_letters(line))} for some in (lines, ours))
        legible = 2 * sum(len(line.chars) for line in sure) > sum(len(line.chars) for line in ours)
        telling = legible and min(len(stated), len(printed)) >= 2 * p.least_evidence
        if telling and len(stated & printed) < p.pairs_in_common * len(stated):
            raise self._other_text(*(max((line.text for line in some), key=len) for some in (lines, sure)))

    def _other_text(self, stated: str, printed: str) -> BadInput:
        return BadInput.of(self.source, message("reading.other-text", stated=stated[:20], printed=printed[:20]))

    def _without(self, page: PageImage, lines: list[Line]) -> PageImage:
        grey, ink = page.grey.copy(), page.ink.copy()
        paper = np.percentile(grey[::4, ::4], 80)
        for line in lines:
            window = line.box.grown(round(self.parameters.margin * line.size)).slices
            grey[window], ink[window] = paper, 0
        return replace(page, grey=pixels(grey), ink=pixels(ink), uncleaned=None, marks=())

    def _completed(self, given: Transcript, own: PageText) -> Transcript:
        p = self.parameters

        def is_new(box: Box) -> bool:
            return sum(box.overlap(line.box) for line in given.lines) <= p.repeat * box.area

        found = [
            line
            for block in own.blocks
            for line in block.lines
            if is_new(line.box) and (len(line.chars) > 2 or line.confidence > p.least_confidence_if_short)
        ]
        both = Transcript.given([*given.lines, *found], "imported")
        script = given.script if given.lines else own.script
        unread = tuple(filter(is_new, own.unread))
        return both.model_copy(update={"figures": given.figures, "script": script, "unread": unread})


def _letters(line: Line) -> str:
    return fold("".join(filter(str.isalnum, line.text)))


def _in_common(one: str, other: str, p: Reconciling) -> int:
    matches = SequenceMatcher(None, one, other, autojunk=False).get_matching_blocks()
    runs = (one[start : start + size] for start, _, size in matches)
    return sum(len(run) for run in runs if len(run) >= (p.shortest_latin_run if run.isascii() else p.shortest_run))


def _among(imported: list[Line], transcript: Transcript) -> tuple[Line, ...]:
    """The imported lines in the file's order, and each of ours after the line that it follows on the page."""
    ranks = {line.box: rank for rank, line in reversed(list(enumerate(imported)))}
    lines, places, last = transcript.lines, {}, -1
    for step, index in enumerate(
        reading_order([line.box.along(transcript.direction) for line in lines], transcript.size)
    ):
        last = ranks.get(lines[index].box, last)
        places[index] = last, lines[index].box not in ranks, step
    return tuple(lines[index] for index in sorted(places, key=places.__getitem__))


@dataclass(frozen=True, kw_only=True)
class KeepOrder(BaseStage):
    """The profile's own blocks, in the order of the file if it states one."""

    name = "imported.order"
    version = 1
    usual: Assemble
    ordered: bool

    @property
    def models(self) -> tuple[str, ...]:
        return (fingerprint(identity_of(self.usual), self.ordered),)

    def assemble(self, page: PageImage, transcript: Transcript) -> PageText:
        if transcript.leaf:
            return leaf_text(transcript)
        text = self.usual.assemble(page, transcript)
        text = replace(text, unread=list(dict.fromkeys(text.unread)))
        return replace(text, blocks=_in_order(text.blocks, transcript.lines)) if self.ordered else text


def _in_order(blocks: list[Block], lines: Sequence[Line]) -> list[Block]:
    """A block is parted where the file goes elsewhere. A picture without text stays after its neighbour."""
    ranks = {char.box: rank for rank, line in enumerate(lines) for char in line.chars}
    pieces: list[tuple[int, int, list[Line]]] = []
    rank = -1
    for index, block in enumerate(blocks):
        for held in [[line] for line in block.lines] if block.kind == "text" else [block.lines]:
            rank = min((ranks[c.box] for line in held for c in line.chars if c.box in ranks), default=rank)
            pieces.append((rank, index, held))
    ordered = []
    for index, run in groupby(sorted(pieces, key=lambda piece: piece[0]), lambda piece: piece[1]):
        block, held = blocks[index], [line for _, _, some in run for line in some]
        box = Box.around(line.box for line in held) if block.kind == "text" else block.box
        ordered.append(block.model_copy(update={"lines": held, "box": box}))
    return ordered
