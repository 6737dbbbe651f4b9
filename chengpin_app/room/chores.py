"""Work of the server's own that outlasts a request, such as unpacking or copying. Each can be begun again."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event, Lock, Thread

from chengpin.core import progress
from chengpin.core.clock import time_left_text
from chengpin.core.errors import BadInput, Cancelled, ChengpinError
from chengpin.core.messages import Catalogue

message = Catalogue(__name__)


@dataclass
class Chore:
    title: str
    done: int = 0
    total: int = 0
    error: str = ""
    began: float = field(default_factory=time.monotonic)
    ended: Event = field(default_factory=Event)
    stopping: bool = False

    @property
    def running(self) -> bool:
        return not self.ended.is_set()

    @property
    def time_left(self) -> str:
        return time_left_text((time.monotonic() - self.began) * (self.total / self.done - 1)) if self.done else ""

    def hear(self, _stage: str, done: int, total: int) -> None:
        if self.stopping:
            raise Cancelled("已停止。")
        self.done, self.total = done, total

    def start(self, work: Callable[[], object]) -> None:
        def run() -> None:
            try:
                with progress.listening(self.hear):
                    work()
            except BadInput as error:
                self.error = error.zh
            except (ChengpinError, OSError) as error:
                self.error = str(error)
            except Exception as error:
                logging.getLogger(__name__).exception(self.title)
                self.error = message("room.unexpected", error=repr(error)).zh
            finally:
                self.ended.set()

        Thread(target=run, name=self.title, daemon=True).start()


class Chores:
    """The last of each place."""

    def __init__(self) -> None:
        self._chores: dict[str, Chore] = {}
        self._lock = Lock()

    def at(self, place: str) -> Chore | None:
        return self._chores.get(place)

    def require_idle(self, place: str) -> None:
        if (chore := self.at(place)) and chore.running:
            raise BadInput.of(chore.title, message("room.chore-under-way"))

    def start(self, place: str, title: str, work: Callable[[], object]) -> None:
        with self._lock:
            self.require_idle(place)
            chore = self._chores[place] = Chore(title)
        chore.start(work)
        chore.ended.wait(1)  # a small one is then seen done

    def stop(self, place: str) -> None:
        """Or forgets one that has ended."""
        if (chore := self.at(place)) and chore.running:
            chore.stopping = True
        else:
            self._chores.pop(place, None)
