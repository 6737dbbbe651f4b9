"""The five stages of reading, and what passes between them.

    Frame ─prepare─► PageImage ─find regions─► Regions ─recognise─► Transcript ─rescore─► Transcript
                                                                                          ─assemble─► PageText

A stage is a frozen dataclass with a name, a version, its parameters and the method of its Protocol:

    class RuleFinding(Parameters):
        shortest: float = 3.5
        "In type sizes."

    @dataclass(frozen=True)
    class FindRules(BaseStage):
        name = "mine.rules"
        version = 1
        parameters: RuleFinding = RuleFinding()

        def find_regions(self, page: PageImage, context: Context) -> Regions: ...

A profile is `Profile(prepare, find_regions, recognise, rescore, assemble)`, stated in its package's stages.py.
`Profile.parameters` is the one frozen object of all their parameters, with a part for each stage.

Parameters. A module keeps its thresholds in one `Parameters` class at its top, with a default instance. A stage's
parameters nest the groups of the modules that it calls. They travel as arguments, never as globals: a public function
takes its group last, as `p: Group = GROUP`, and a private one takes it without a default, so that none can be dropped.

Versions. Raise a stage's version when its code would give another result. A change of a parameter needs none. A
profile whose stages are all at version 1, with the parameters as released, keeps the released records' keys.

Caches. What a stage returns is stored as JSON, under its identity and its input, so it may depend on nothing else and
may not change its input. A profile that must pass on more subclasses `Regions` or `Transcript`. What is too large to
store, such as a mask, each stage asks of `PageImage.once`. `Assemble` has no networks; the page record is its cache.

Given text. A typeset PDF's own text, or an `ImportedReading`, takes the place of find regions and recognise. Every
profile's rescore and assemble must therefore take a plain `Transcript`, whose `source` is not "recognition".
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, Protocol, Self, TypeVar, TypeVarTuple, cast

import pyvips
from pydantic import BaseModel, ConfigDict

from chengpin.core.parameters import Parameters
from chengpin.imaging.ink import Pixels
from chengpin.imaging.pale import PaleLayer
from chengpin.intake.frame import Frame
from chengpin.ocr.engines.protocols import Engines
from chengpin.ocr.engines.script import script_of
from chengpin.ocr.engines.strips import Strip
from chengpin.ocr.layout.blocks import body_size, direction_of
from chengpin.ocr.settings import PageSettings
from chengpin.records import Block, Box, Direction, Geometry, Leaf, Line, Mark, Query, Script, TextSource, Tone

__all__ = [
    "Assemble",
    "BaseStage",
    "Context",
    "Cut",
    "Cuts",
    "FindRegions",
    "ImportedReading",
    "PageImage",
    "PageText",
    "Parameters",
    "Prepare",
    "Recognise",
    "Regions",
    "Rescore",
    "Stage",
    "Transcript",
]

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")


class Output(BaseModel):
    """What a stage returns, and its cache keeps."""

    model_config = ConfigDict(frozen=True, extra="forbid")


class Regions(Output):
    """Where there is something to read. Like every box from here on, these are in the prepared page's pixels."""

    size: float
    """Of the body type, as far as the ink shows it."""
    direction: Direction
    strips: tuple[Strip, ...] = ()
    """One for each line."""
    figures: tuple[Block, ...] = ()
    """Pictures, tables and labelled areas that are known before anything is read. They have no lines."""
    rules: tuple[Box, ...] = ()


class Transcript(Output):
    """What was read, in no order yet."""

    size: float
    direction: Direction
    script: Script
    lines: tuple[Line, ...] = ()
    figures: tuple[Block, ...] = ()
    rules: tuple[Box, ...] = ()
    unread: tuple[Box, ...] = ()
    leaf: Leaf | None = None
    source: TextSource = "recognition"
    queries: tuple[Query, ...] = ()
    marks: tuple[Mark, ...] = ()

    @classmethod
    def given(cls, lines: Sequence[Line], source: TextSource, pictures: Sequence[Box] = ()) -> Self:
        """Of lines that were not recognised here."""
        return cls(
            size=body_size(lines) or 1,
            direction=direction_of(lines),
            script=script_of("".join(line.text for line in lines)),
            lines=tuple(lines),
            figures=tuple(Block(kind="picture", box=box) for box in pictures),
            source=source,
        )


class Cut(Output):
    """One page of a scan."""

    geometry: Geometry
    text: Transcript | None = None
    """A typeset page's own."""
    pale: PaleLayer | None = None
    """What the scan's pale ink was found to be."""


class Cuts(Output):
    pages: tuple[Cut, ...]
    in_reading_order: bool = False
    """Otherwise they are from the left, and the direction of their text decides."""


@dataclass(frozen=True)
class PageImage:
    """A straight page. Its arrays cannot be written to."""

    image: pyvips.Image
    """As `Frame.page` gives it, in its own colours."""
    grey: Pixels
    """The copy for reading: dark on light, and cleaned in whatever way the profile likes."""
    ink: Pixels
    tone: Tone = "bw"
    blank: bool = False
    """Nothing on it needs reading."""
    nearly_blank: bool = False
    """It is blank if nothing is found on it."""
    uncleaned: Pixels | None = None
    """The greys as they were scanned, if `grey` is cleaned."""
    marks: tuple[Mark, ...] = ()
    """What cleaning took off."""
    _made: dict[Hashable, object] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        for name in ("grey", "ink"):
            view = getattr(self, name).view()
            view.flags.writeable = False
            object.__setattr__(self, name, view)

    @property
    def size(self) -> tuple[int, int]:
        return self.grey.shape[1], self.grey.shape[0]

    def once(self, make: Callable[["PageImage", *Arguments], T], *arguments: *Arguments) -> T:
        """`make(self, *arguments)`, worked out by the first stage that asks. The arguments must be hashable."""
        if (key := (make, arguments)) not in self._made:
            self._made[key] = make(self, *arguments)
        return cast(T, self._made[key])


@dataclass(frozen=True)
class PageText:
    blocks: list[Block]
    """In reading order."""
    unread: list[Box]
    direction: Direction
    script: Script
    rules: list[Box] = field(default_factory=list)
    leaf: Leaf | None = None
    queries: list[Query] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    tints: list[Box] = field(default_factory=list)

    def with_notes_of(self, transcript: Transcript) -> "PageText":
        """Queries and marks need no arranging, so an assembler need not know of them."""
        queries, marks = self.queries or list(transcript.queries), self.marks or list(transcript.marks)
        return replace(self, queries=queries, marks=marks)


@dataclass(frozen=True)
class Context:
    """The networks, and all that the job says about a page once it is prepared."""

    networks: Engines
    script: Script | Literal["auto"] = "auto"
    direction: Direction | Literal["auto"] = "auto"


class Stage(Protocol):
    """A stage's identity. The hash of the job's detector and recogniser is added to that of all but `Assemble`."""

    @property
    def name(self) -> str: ...

    @property
    def version(self) -> int: ...

    @property
    def parameters(self) -> Parameters: ...

    @property
    def models(self) -> tuple[str, ...]:
        """The hashes of any models of its own."""


@dataclass(frozen=True)
class BaseStage:
    """The defaults of a `Stage`."""

    name: ClassVar[str]
    version: ClassVar[int] = 1
    parameters: Parameters = Parameters()

    @property
    def models(self) -> tuple[str, ...]:
        return ()


class Prepare(Stage, Protocol):
    def cut(self, frame: Frame, settings: PageSettings, networks: Engines) -> Cuts:
        """How the scan is turned, parted, straightened and trimmed."""

    def clean(self, frame: Frame, cut: Cut, settings: PageSettings) -> PageImage:
        """The page's pixels. They are made again whenever they are needed, and not stored."""


class FindRegions(Stage, Protocol):
    def find_regions(self, page: PageImage, context: Context) -> Regions: ...


class Recognise(Stage, Protocol):
    def recognise(self, page: PageImage, regions: Regions, context: Context) -> Transcript: ...


class Rescore(Stage, Protocol):
    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        """A second opinion: on doubtful characters, or on the ink that no line accounts for."""


class Assemble(Stage, Protocol):
    def assemble(self, page: PageImage, transcript: Transcript) -> PageText: ...


class ImportedReading(Protocol):
    """Another engine's reading of one image of a scan. `read_frame`, `PageLibrary.read` and `record_key` take one."""

    @property
    def identity(self) -> str:
        """Enters the record's key. It holds the hash of the file, and the version of the code that reads it."""

    def transcribe(self, geometry: Geometry) -> Transcript:
        """The lines that lie on this page of the scan, in the page's pixels.

        `Geometry.from_scan` gives those, and `Transcript.given(lines, "imported")` the rest.
        """
