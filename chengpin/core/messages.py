"""What people are told, in Chinese and English. The texts are kept in each package's messages.toml, by id."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib.resources import files


@dataclass(frozen=True)
class Message:
    zh: str
    en: str
    id: str = ""
    """Stays the same when the wording changes. Empty for a text that no catalogue holds."""

    def __str__(self) -> str:
        """Both languages on one line."""
        return self.zh + ("" if self.zh.endswith(("。", "？")) else " ") + self.en

    @property
    def in_two_lines(self) -> str:
        return f"{self.zh}\n    {self.en}"


class Catalogue:
    """The messages.toml nearest above a module, read when it is first needed: `message = Catalogue(__name__)`."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __call__(self, id: str, /, **values: object) -> Message:
        """Fills the {placeholders}. A value that is itself a message gives each language its own text."""
        texts = _entries(self._module)[id]
        zh, en = (
            texts[language].format_map({name: _in(language, value) for name, value in values.items()})
            for language in ("zh", "en")
        )
        return Message(zh, en, id)


def listed(items: Iterable[str | Message], zh: str = "、", en: str = ", ") -> Message:
    """The items as one value, with each language's separator."""
    items = list(items)
    return Message(zh.join(str(_in("zh", item)) for item in items), en.join(str(_in("en", item)) for item in items))


def _in(language: str, value: object) -> object:
    return getattr(value, language) if isinstance(value, Message) else value


@cache
def _entries(module: str) -> dict[str, dict[str, str]]:
    top, *inner = module.split(".")
    for depth in range(len(inner), -1, -1):
        if (file := files(top).joinpath("/".join([*inner[:depth], "messages.toml"]))).is_file():
            return tomllib.loads(file.read_text(encoding="utf-8"))
    raise FileNotFoundError(f"no messages.toml in any package above {module}")
