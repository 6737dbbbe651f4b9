"""Runs a profile's stages, from one decoded image to its pages."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from chengpin.core.workers import cpu_slot
from chengpin.intake.frame import Frame
from chengpin.ocr.engines.models import borrowed_networks, model_files
from chengpin.ocr.layout.blocks import direction_of
from chengpin.ocr.profiles.audit.stage import AuditInk
from chengpin.ocr.profiles.choice import profile_of
from chengpin.ocr.reference.guiding import guided
from chengpin.ocr.reference.text import reference_at
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.stages.cache import Out, StageCache, current_cache
from chengpin.ocr.stages.contracts import Context, Cut, Cuts, ImportedReading, PageImage, Regions, Stage, Transcript
from chengpin.ocr.stages.profile import Profile, adapted_to, identity_of
from chengpin.records import Page

__all__ = ["ENGINE_VERSION", "read_frame"]

ENGINE_VERSION = 4
"""Raising it has every page read anew, in every stage. For a change in one stage, raise that stage's version."""
_NOT_PREPARING = {"dpi", "models", "plugins", "careful", "language_model", "layout_model", "forms", "reference"}


def read_frame(frame: Frame, settings: PageSettings, imported: ImportedReading | None = None) -> list[Page]:
    """One page, or the two of a spread in reading order."""
    profile = adapted_to(imported, profile_of(settings))
    if imported:
        settings = settings.model_copy(update={"pdf_text": False})
    with cpu_slot(), borrowed_networks(settings.models) as networks:
        context = Context(networks, settings.script, settings.direction)
        run = _Run(profile, frame, settings, context, imported, current_cache())
        cuts = run.cuts()
        pages = [run.page(cut) for cut in cuts.pages]
    if settings.reference:
        pages = [guided(page, reference_at(settings.reference)) for page in pages]
    if cuts.in_reading_order:
        return pages
    columns = direction_of(line for page in pages for line in page.lines()) == "vertical"
    right_first = columns if settings.spread_order == "auto" else settings.spread_order == "right-first"
    return pages[::-1] if right_first else pages


@dataclass(frozen=True)
class _Run:
    profile: Profile
    frame: Frame
    settings: PageSettings
    context: Context
    imported: ImportedReading | None
    cache: StageCache | None

    def cuts(self) -> Cuts:
        stage, chosen = self.profile.prepare, self.settings.model_dump(exclude=_NOT_PREPARING)
        cut = partial(stage.cut, self.frame, self.settings, self.context.networks)
        return self._through(stage, chosen, Cuts, cut)[0]

    def page(self, cut: Cut) -> Page:
        image = self.profile.prepare.clean(self.frame, cut, self.settings)
        page = Page(geometry=cut.geometry, dpi=self.frame.dpi, tone=image.tone)
        given = self.imported.transcribe(cut.geometry) if self.imported else cut.text
        if image.blank and not (given and given.lines) and not self._has_faint_print(image):
            return page.model_copy(update={"blank": True, "marks": list(image.marks)})
        transcript = self._transcript(cut, image, given)
        text = self.profile.assemble.assemble(image, transcript).with_notes_of(transcript)
        blank = image.nearly_blank and not (text.blocks or text.unread or text.leaf)
        source = given.source if given else "recognition"
        return page.model_copy(update={**vars(text), "blank": blank, "text_source": source})

    def _has_faint_print(self, image: PageImage) -> bool:
        return any(
            isinstance(stage, AuditInk) and stage.finds_print(image, self.context) for stage in self.profile.rescore
        )

    def _transcript(self, cut: Cut, image: PageImage, given: Transcript | None) -> Transcript:
        """Each stage's key has what the one before returned, so a change that alters nothing goes no further."""
        finder, recogniser, context = self.profile.find_regions, self.profile.recognise, self.context
        page = self._seen(cut, image) if self.cache else None
        last: object
        if given:
            transcript, last = given, given
        else:
            regions, last = self._through(finder, page, Regions, partial(finder.find_regions, image, context))
            recognise = partial(recogniser.recognise, image, regions, context)
            transcript, last = self._through(recogniser, (page, last), Transcript, recognise)
        for stage in self.profile.rescore:
            rescore = partial(stage.rescore, image, transcript, context)
            transcript, last = self._through(stage, (page, last), Transcript, rescore)
        return transcript

    def _seen(self, cut: Cut, image: PageImage) -> object:
        """Stands for all that a stage is shown of a page. The cache is one scan's, so a checksum is enough."""
        pixels = zlib.crc32(np.ascontiguousarray(image.grey).data), zlib.crc32(np.packbits(image.ink).data)
        return cut.geometry, pixels, image.tone, self.context.script, self.context.direction

    def _through(self, stage: Stage, given: object, kind: type[Out], run: Callable[[], Out]) -> tuple[Out, str]:
        if self.cache is None:
            return run(), ""
        return self.cache.result(identity_of(stage, model_files(self.settings.models).identity), given, kind, run)
