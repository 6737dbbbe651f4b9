"""The optional stage in which a layout model names a page's regions."""

from dataclasses import dataclass

from chengpin.core.parameters import Parameters
from chengpin.ocr.engines.regions import layout_model
from chengpin.ocr.stages.contracts import BaseStage, Context, PageImage, Transcript
from chengpin.records import Block, Box, Label

_NAMES = {"figure_caption": "caption", "table_caption": "caption", "equation": "formula", "reference": "footnote"}
_OF_TEXT = ("title", "caption", "header", "footer", "footnote")


class Labelling(Parameters):
    least_score: float = 0.5
    notes_from: float = 0.5
    """The share of the page's height below which references are footnotes, and not a bibliography."""


@dataclass(frozen=True)
class LabelRegions(BaseStage):
    """What the ink has shown to be a table, a picture or an inset stays so."""

    name = "book.layout-model"
    version = 1
    parameters: Labelling = Labelling()
    model: str = ""

    @property
    def models(self) -> tuple[str, ...]:
        return (layout_model(self.model).sha256,)

    def rescore(self, page: PageImage, transcript: Transcript, context: Context) -> Transcript:
        if transcript.direction != "horizontal":  # it knows only rows
            return transcript
        figures = list(transcript.figures)
        for box, label in layout_model(self.model).regions(page.grey, self.parameters.least_score):
            name = _NAMES.get(label.name, label.name)
            held = [line.box for line in transcript.lines if box.overlap(line.box) > line.box.area / 2]
            is_bibliography = name == "footnote" and box.top < self.parameters.notes_from * page.size[1]
            if not held or is_bibliography or any(figure.box.overlap(Box.around(held)) for figure in figures):
                continue
            label, whole = Label(name=name, score=label.score), Box.around([box, *held])
            if name in _OF_TEXT:
                figures.append(Block(box=Box.around(held), label=label))
            elif name in ("table", "formula"):
                figures.append(Block(kind="table" if name == "table" else "picture", box=whole, label=label))
        return transcript.model_copy(update={"figures": tuple(figures)})
