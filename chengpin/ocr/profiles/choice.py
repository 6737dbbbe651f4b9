"""The profile that a job's settings choose."""

from chengpin.ocr.profiles.book.stages import BOOK
from chengpin.ocr.profiles.guji.stages import GUJI
from chengpin.ocr.profiles.newspaper.stages import NEWSPAPER
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.stages.profile import Profile

PROFILES = {"book": BOOK, "newspaper": NEWSPAPER, "guji": GUJI}


def profile_of(settings: PageSettings) -> Profile:
    return PROFILES[settings.profile]
