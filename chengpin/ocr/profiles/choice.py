"""The profile that a job's settings choose, and how it differs from the released one."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from importlib.metadata import entry_points
from pathlib import Path

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue, listed
from chengpin.core.stored import fingerprint
from chengpin.models import verified_folder
from chengpin.ocr.engines.language import LANGUAGE_MODEL
from chengpin.ocr.engines.regions import layout_model
from chengpin.ocr.profiles.book.labelling import LabelRegions
from chengpin.ocr.profiles.book.stages import BOOK
from chengpin.ocr.profiles.guji.stages import GUJI
from chengpin.ocr.profiles.newspaper.choosing import ChooseByPassage
from chengpin.ocr.profiles.newspaper.stages import NEWSPAPER
from chengpin.ocr.profiles.options import ChooseByLanguage, StandardForms
from chengpin.ocr.settings import PageSettings
from chengpin.ocr.stages.contracts import Rescore
from chengpin.ocr.stages.profile import Profile

__all__ = ["PROFILES", "Plugin", "profile_of", "register"]

Plugin = Callable[[Profile, PageSettings], Profile]
"""Returns the profile with other stages or parameters."""
PROFILES = {"book": BOOK, "newspaper": NEWSPAPER, "guji": GUJI}
ENTRY_POINTS = "chengpin.plugins"
RELEASED = Path(__file__).with_name("released.json")
"""What a record's key means by naming no stage: each profile's stages and parameters. Change no value there, but
with `ENGINE_VERSION`, which starts the file afresh.

To keep stored records, add a new parameter with the value under which pages are read as they were before it.
`python -m tests.helpers.golden` adds it at its default.
"""

message = Catalogue(__name__)
_registered: dict[str, Plugin] = {}


def register(name: str, plugin: Plugin) -> None:
    """For this process. An installed package names its plugin as an entry point, which every worker finds."""
    _registered[name] = plugin


def profile_of(settings: PageSettings) -> Profile:
    profile = PROFILES[settings.profile]
    if settings.language_model:
        verified_folder(LANGUAGE_MODEL)  # so that a job is refused before any work
    if settings.careful or settings.language_model or settings.forms == "standard":
        profile = _with_options(profile, settings.careful, settings.language_model, settings.forms == "standard")
    if settings.layout_model and settings.profile == "book":
        layout_model(settings.layout_model)  # likewise
        profile = _with_layout_model(profile, settings.layout_model)
    plugins = tuple(_registered.get(name) or _installed(name) for name in settings.plugins)
    return _applied(profile, settings, plugins) if plugins else profile


def departure(settings: PageSettings) -> str:
    """Follows the engine's version in records and receipts. Empty while every stage and parameter is as released."""
    profile, released = profile_of(settings), _released(settings.profile)
    stages = [[stage.name, stage.version, *stage.models] for stage in profile.stages.values()]
    changed = {path: value for path, value in profile.values.items() if path not in released or released[path] != value}
    return f"+{fingerprint(stages, changed)[:16]}" if changed or stages != released["stages"] else ""


@lru_cache(maxsize=64)
def _with_options(profile: Profile, careful: bool, language_model: bool, standard_forms: bool) -> Profile:
    language = ChooseByPassage() if profile is NEWSPAPER else ChooseByLanguage()
    if careful:
        profile = profile.tuned({path: True for path in profile.values if path.endswith(".careful")})
    added: list[Rescore] = [*[language] * language_model, *[StandardForms()] * standard_forms]
    return replace(profile, rescore=(*profile.rescore, *added))


@lru_cache(maxsize=64)
def _with_layout_model(profile: Profile, model: str) -> Profile:
    return replace(profile, rescore=(*profile.rescore, LabelRegions(model=model)))


@cache
def _released(name: str) -> dict[str, object]:
    released: dict[str, object] = json.loads(RELEASED.read_text(encoding="utf-8"))[name]
    return released


@lru_cache(maxsize=64)
def _applied(profile: Profile, settings: PageSettings, plugins: tuple[Plugin, ...]) -> Profile:
    """Kept, since a plugin may have a model to load and hash."""
    for name, plugin in zip(settings.plugins, plugins, strict=True):
        try:
            profile = plugin(profile, settings)
        except ValueError as error:  # such as a parameter that this profile does not have
            raise BadInput.of_setup("pages.plugins", message("plugin.failed", name=name, error=error)) from error
        if not isinstance(profile, Profile):
            raise BadInput.of_setup("pages.plugins", message("plugin.no-profile", name=name))
    return profile


def has_registered_plugin(settings: PageSettings) -> bool:
    """No other process knows such a one."""
    return any(name in _registered for name in settings.plugins)


@cache
def _installed(name: str) -> Plugin:
    """Only entry points are looked at, so that a job file cannot have just any module imported."""
    found = entry_points(group=ENTRY_POINTS)
    if name not in found.names:
        known = listed(sorted({*found.names, *_registered}) or [message("plugin.none")])
        raise BadInput.of_setup("pages.plugins", message("plugin.unknown", name=name, known=known))
    try:
        plugin: Plugin = found[name].load()
    except (ImportError, AttributeError) as error:
        raise BadInput.of_setup("pages.plugins", message("plugin.failed", name=name, error=error)) from error
    return plugin
