"""The errors that people are shown. Each class has an exit code, and each message names a remedy."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Self

from chengpin.core.messages import Message

__all__ = [
    "BadInput",
    "Cancelled",
    "CheckFailed",
    "ChengpinError",
    "DiskFull",
    "Problem",
    "StorageUnavailable",
    "gathered_into",
]


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input: where it is, and what to do about it, in both languages."""

    where: str
    zh: str
    en: str
    id: str = field(default="", compare=False, repr=False, metadata={"exclude": True})
    """Its message's. Stored documents leave it out, and so it counts for nothing in a comparison."""

    @classmethod
    def of(cls, where: object, message: Message) -> Self:
        return cls(str(where), message.zh, message.en, message.id)

    @property
    def message(self) -> Message:
        return Message(self.zh, self.en, self.id)

    def __str__(self) -> str:
        return f"{self.where}: {self.message.in_two_lines}"


class SetupProblem(Problem):
    """It is mended without touching the job's files, so an unchanged job is worth another run."""


class ChengpinError(Exception):
    exit_code = 3


class CheckFailed(ChengpinError):
    """The delivery was written but breaks a rule."""

    exit_code = 1


class BadInput(ChengpinError):
    """Only a person can mend this, so it is never retried."""

    exit_code = 2

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    @classmethod
    def of(cls, where: object, message: Message) -> "BadInput":
        return cls([Problem.of(where, message)])

    @classmethod
    def of_setup(cls, where: object, message: Message) -> "BadInput":
        return cls([SetupProblem.of(where, message)])

    @classmethod
    def at(cls, where: object, zh: str, en: str) -> "BadInput":
        """Like `of`, for texts that no catalogue holds."""
        return cls([Problem(str(where), zh, en)])

    @classmethod
    def in_setup(cls, where: object, zh: str, en: str) -> "BadInput":
        return cls([SetupProblem(str(where), zh, en)])

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))

    @property
    def lasts_until_job_changes(self) -> bool:
        return not all(isinstance(problem, SetupProblem) for problem in self.problems)

    @property
    def zh(self) -> str:
        """The first problem in one line, for a summary."""
        others = f"另有 {len(self.problems) - 1} 处。" * (len(self.problems) > 1)
        return f"{self.problems[0].where}：{self.problems[0].zh}{others}"


@contextmanager
def gathered_into(problems: list[Problem]) -> Iterator[None]:
    """Bad input ends the block and is noted, so that all of it can be reported at once."""
    try:
        yield
    except BadInput as error:
        problems += error.problems


class Cancelled(ChengpinError):
    """Long work was told to stop, so it is never retried."""


class StorageUnavailable(ChengpinError):
    """A fault that may pass: the store did not answer, or asked us to slow down."""


class DiskFull(ChengpinError):
    """A fault that may pass, when other work ends and frees its files."""
