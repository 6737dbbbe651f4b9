"""Keeps the names of earlier releases working, by the table in aliases.toml."""

import sys
import tomllib
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import FrameType, ModuleType

_TABLE = tomllib.loads(Path(__file__).with_name("aliases.toml").read_text(encoding="utf-8"))
MODULES: dict[str, str] = _TABLE["modules"]
NAMES: dict[str, str] = _TABLE["names"]
_PACKAGES = {old.rpartition(".")[0] for old in MODULES}
_WITH_OLD_NAMES = {old.rpartition(".")[0] for old in NAMES} | (_PACKAGES - MODULES.keys())
_UNPATCHED: dict[str, object] = {}


def _warn(old: str, new: str) -> None:
    """At the line that used the name, or Python would hide the warning from a script's author."""
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_back and frame.f_globals.get("__name__", "").startswith((__name__, "importlib", "_frozen")):
        frame = frame.f_back
    if frame:
        place = frame.f_code.co_filename, frame.f_lineno, frame.f_globals.get("__name__")
        registry = frame.f_globals.setdefault("__warningregistry__", {})
        warnings.warn_explicit(f"{old} is now {new}.", DeprecationWarning, *place, registry)


def _present(old: str) -> tuple[ModuleType, str]:
    _warn(old, NAMES[old])
    module, _, name = NAMES[old].rpartition(".")
    return import_module(module), name


class _WithOldNames(ModuleType):
    """A module that answers to the old names of what it holds, or held."""

    def __getattr__(self, name: str) -> object:
        if (old := f"{self.__name__}.{name}") in NAMES:
            return getattr(*_present(old))
        if old in MODULES:
            return import_module(old)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}", name=name, obj=self)

    def __setattr__(self, name: str, value: object) -> None:
        if (old := f"{self.__name__}.{name}") in NAMES:
            module, present = _present(old)
            _UNPATCHED.setdefault(old, getattr(module, present))
            setattr(module, present, value)
        else:
            super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        # Mocking tools undo a patch by deleting it, when the name was not in the module's own dictionary.
        if (old := f"{self.__name__}.{name}") in _UNPATCHED:
            setattr(*_present(old), _UNPATCHED.pop(old))
        else:
            super().__delattr__(name)


class _MovedPackage(ModuleType):
    """It is not the new package itself, since its modules may have gone to several."""

    def __getattr__(self, name: str) -> object:
        if (old := f"{self.__name__}.{name}") in MODULES:
            return import_module(old)
        if name.startswith("__") and name != "__all__":
            raise AttributeError(name)
        return getattr(import_module(MODULES[self.__name__]), name)


class _WithOldNamesLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        module.__class__ = _WithOldNames


class _Aliases(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, self, is_package=name in _PACKAGES)
        if name in _WITH_OLD_NAMES and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _WithOldNamesLoader(name, spec.origin)
            return spec
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__
        if old in _PACKAGES:
            module.__class__ = _MovedPackage
        else:
            # The very module, so that what is set under one name holds under the other.
            sys.modules[old] = import_module(MODULES[old])
        _warn(old, MODULES[old])


def install() -> None:
    sys.meta_path.insert(0, _Aliases())
    for name in _WITH_OLD_NAMES & sys.modules.keys():
        sys.modules[name].__class__ = _WithOldNames
