"""Other people's deliveries, uploaded to be checked. They lie under the destination's `_checks`."""

from datetime import UTC, datetime
from functools import cached_property
from uuid import UUID, uuid4

from chengpin.core.stored import Document
from chengpin.delivery.revisions.check_report import home_of_check
from chengpin.delivery.revisions.numbering import REPORT
from chengpin.delivery.workspace import Workspace
from chengpin.intake.names import is_litter
from chengpin.lines import unwrapped
from chengpin.storage import Store
from chengpin_app.room.uploads import Uploads

FILES, _NOTE, _HOME = "files", "check.json", "_checks/uploads"


class Note(Document):
    name: str
    created: datetime
    run: UUID | None = None
    """Its last check."""


class Stranger:
    def __init__(self, workspace: Workspace, identity: UUID) -> None:
        self.identity, self._workspace = identity, workspace
        self.uploads = Uploads(workspace.store.sub(f"{_HOME}/{identity}"))

    @classmethod
    def new(cls, workspace: Workspace, name: str) -> "Stranger":
        stranger = cls(workspace, uuid4())
        stranger.uploads.store.write(_NOTE, Note(name=name, created=datetime.now(UTC)).to_json())
        return stranger

    @classmethod
    def all(cls, workspace: Workspace) -> list["Stranger"]:
        """The newest first."""
        home = workspace.store.sub(_HOME)
        found = [cls(workspace, UUID(name)) for name in home.children() if home.stat(f"{name}/{_NOTE}")]
        return sorted(found, key=lambda own: own.note.created, reverse=True)

    @cached_property
    def note(self) -> Note:
        return Note.from_json(self.uploads.store.read(_NOTE))

    @property
    def tree(self) -> str:
        """What was dropped, if that is one ZIP or disc image, and otherwise without any folder that only wraps it."""
        files = self.uploads.store.sub(FILES)
        names = [name for name in files.children() if not is_litter(name)]
        if not names:
            raise FileNotFoundError(files.url())
        return files.url(names[0]) if len(names) == 1 and files.stat(names[0]) else unwrapped(files).url()

    @property
    def _report(self) -> Store:
        return home_of_check(self._workspace.store.url(), str(self.note.run))

    @property
    def report(self) -> str:
        """Its address, once it is written."""
        return f"/checks/reports/{self.note.run}/" if self._report.stat(REPORT) else ""

    def checked_by(self, run: UUID) -> None:
        self.uploads.store.write(_NOTE, self.note.model_copy(update={"run": run}).to_json())

    def delete(self) -> None:
        self.uploads.settle(giving_up=True)
        keys = [f"{_HOME}/{self.identity}/{key}" for key in self.uploads.entries()]
        self._report.parent().delete_all([f"{self.note.run}/{REPORT}"])
        self._workspace.store.delete_all(keys)
