"""The settings that change what is read on a page, and so are part of a record's key."""

from operator import not_
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

__all__ = ["PageSettings"]

Profile = Literal["book", "newspaper", "guji"]


class PageSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    profile: Profile = "book"
    dpi: float | None = Field(None, ge=30, le=9600)
    """The true resolution, where the scans' own is missing or false."""
    upright: bool = True
    split_spreads: bool = True
    """A book's spread, or two frames of an ancient book. A newspaper sheet is a page as it is."""
    spread_order: Literal["auto", "left-first", "right-first"] = "auto"
    deskew: bool = True
    trim_borders: bool = True
    detect_tone: bool = True
    detect_blank: bool = True
    script: Literal["auto", "simplified", "traditional", "mixed"] = "auto"
    direction: Literal["auto", "horizontal", "vertical"] = "auto"
    pdf_text: bool = True
    """Use a typeset PDF's own text where it is sound."""
    models: str = ""
    """A folder of PP-OCR models to use in place of the bundled ones."""
    careful: bool = Field(default=False, exclude_if=not_)
    """Read every line in several ways, and not only the places in doubt."""
    language_model: bool = Field(default=False, exclude_if=not_)
    """Let the optional language model choose among a doubtful character's readings."""
    layout_model: str = Field(default="", exclude_if=not_)
    """The name or the folder of a model that names the regions of a book's pages."""
    forms: Literal["printed", "standard"] = Field(default="printed", exclude_if=lambda forms: forms == "printed")
    """Whether variants stay as they are printed, or take the form that is standard in the page's script."""
    reference: str = Field(default="", exclude_if=not_)
    """The path or URL of a typed text of the same work (底本). In job.toml, the name of a file beside it."""
    plugins: tuple[str, ...] = Field(default=(), exclude_if=not_)
    """Names of what changes the profile's stages or parameters, in order."""
