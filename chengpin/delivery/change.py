"""One difference between two revisions, as a receipt keeps it and a report words it."""

from pydantic import BaseModel

from chengpin.core.messages import Catalogue, Message

message = Catalogue(__name__)

LOSSES = ("dropped", "replaced", "shrunk")


class Change(BaseModel, frozen=True):
    kind: str
    subject: str
    """A title, or the first of the files."""
    was: str = ""
    now: str = ""
    count: int = 0

    @property
    def needs_word(self) -> bool:
        """Whether the operator must agree to it first."""
        return self.kind in (*LOSSES, "took-id", "reused-id", "relabelled")

    @property
    def message(self) -> Message:
        return message(f"change.{self.kind}", subject=self.subject, was=self.was, now=self.now, count=self.count)

    @property
    def zh(self) -> str:
        return self.message.zh

    @property
    def en(self) -> str:
        return self.message.en
