"""What the deep check measured, and how it is put to people."""

from typing import Literal

from pydantic import BaseModel

from chengpin.core.messages import Catalogue, Message

message = Catalogue(__name__)


class LayerFit(BaseModel):
    """How far the delivered characters lie from their ink."""

    characters: int
    within_1mm: float
    """A share."""
    median_mm: float
    p95_mm: float


class TextEstimate(BaseModel):
    """Rates are shares of the characters compared."""

    by: Literal["machine"] = "machine"
    characters: int
    differing: int
    rate: float
    low: float
    high: float


class DeepFigures(BaseModel):
    seed: int
    pages: int
    sample: list[str]
    """Each page as its file, # and its name."""
    layer: LayerFit | None = None
    text: TextEstimate | None = None

    def sentences(self) -> list[Message]:
        said = [message("deep.sample", sampled=len(self.sample), pages=self.pages, seed=self.seed)]
        if layer := self.layer:
            said.append(
                message(
                    "deep.layer",
                    characters=layer.characters,
                    within=layer.within_1mm,
                    median=layer.median_mm,
                    p95=layer.p95_mm,
                )
            )
        else:
            said.append(message("deep.no-layer"))
        if text := self.text:
            rate, low, high = (1000 * share for share in (text.rate, text.low, text.high))
            said.append(
                message(
                    "deep.text", characters=text.characters, differing=text.differing, rate=rate, low=low, high=high
                )
            )
        else:
            said.append(message("deep.no-text"))
        return said
