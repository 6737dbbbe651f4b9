"""Runs a profile's stages, from one decoded image to its pages."""

from chengpin.core.workers import cpu_slot
from chengpin.intake.frame import Frame
from chengpin.ocr.engines.models import borrowed_networks
from chengpin.ocr.layout.blocks import direction_of
from chengpin.ocr.profiles.choice import profile_of
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.stages.contracts import Context, Cut, ImportedReading
from chengpin.ocr.stages.profile import Profile
from chengpin.records import Page

__all__ = ["ENGINE_VERSION", "read_frame"]

ENGINE_VERSION = 3
"""Raising it has every page read anew, in every stage. For a change in one stage, raise that stage's version."""


def read_frame(frame: Frame, settings: PageSettings, imported: ImportedReading | None = None) -> list[Page]:
    """One page, or the two of a spread in reading order."""
    profile = profile_of(settings)
    if imported:
        settings = settings.model_copy(update={"pdf_text": False})
    with cpu_slot(), borrowed_networks(settings.models) as networks:
        cuts = profile.prepare.cut(frame, settings, networks)
        context = Context(networks, settings.script, settings.direction)
        pages = [_page(profile, frame, cut, settings, context, imported) for cut in cuts.pages]
    if cuts.in_reading_order:
        return pages
    columns = direction_of(line for page in pages for line in page.lines()) == "vertical"
    right_first = columns if settings.spread_order == "auto" else settings.spread_order == "right-first"
    return pages[::-1] if right_first else pages


def _page(
    profile: Profile, frame: Frame, cut: Cut, settings: PageSettings, context: Context, imported: ImportedReading | None
) -> Page:
    image = profile.prepare.clean(frame, cut, settings)
    page = Page(geometry=cut.geometry, dpi=frame.dpi, tone=image.tone)
    transcript = imported.transcribe(cut.geometry) if imported else cut.text
    if image.blank and not (transcript and transcript.lines):
        return page.model_copy(update={"blank": True})
    if transcript is None:
        transcript = profile.recognise.recognise(image, profile.find_regions.find_regions(image, context), context)
    source = transcript.source
    for stage in profile.rescore:
        transcript = stage.rescore(image, transcript, context)
    text = profile.assemble.assemble(image, transcript)
    blank = image.nearly_blank and not (text.blocks or text.unread or text.leaf)
    return page.model_copy(update={**vars(text), "blank": blank, "text_source": source})
