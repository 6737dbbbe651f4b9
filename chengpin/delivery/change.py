"""One difference between two revisions, as a receipt keeps it and a report words it."""

from pydantic import BaseModel

_WORDING = {
    "dropped": ("少了《{subject}》。", "{subject} is dropped."),
    "replaced": (
        "《{subject}》换成了另一份内容：《{now}》。",
        "{subject} gives way to other content: {now}.",
    ),
    "shrunk": (
        "《{subject}》从 {was} 页减到 {now} 页，不足一半。",
        "{subject} falls from {was} pages to {now}, under half.",
    ),
    "took-id": (
        "《{subject}》的编号从 {was} 改成 {now}，而这个编号已用于另一种。",
        "{subject} goes from {was} to {now}, which was another item's identifier.",
    ),
    "reused-id": (
        "新增的《{subject}》用了 {now}，而这个编号已用于另一种。",
        "{subject} takes {now}, another's identifier.",
    ),
    "relabelled": (
        "{count} 个文件（如 {subject}）从 {was} 移到已发出的 {now}。",
        "{count} file(s), such as {subject}, move from {was} to {now}, which is issued.",
    ),
    "new-label": (
        "{count} 个文件（如 {subject}）从 {was} 移到新的 {now}。",
        "{count} file(s), such as {subject}, move from {was} to the new {now}.",
    ),
    "new-id": ("《{subject}》的编号从 {was} 改成 {now}。", "{subject} goes from {was} to {now}."),
    "fewer-pages": ("《{subject}》从 {was} 页减到 {now} 页。", "{subject} falls from {was} pages to {now}."),
    "more-pages": ("《{subject}》从 {was} 页增到 {now} 页。", "{subject} grows from {was} pages to {now}."),
    "added": ("新增《{subject}》。", "{subject} is new."),
    "retitled": ("《{subject}》改名为《{now}》。", "{subject} is now called {now}."),
    "new-scans": ("《{subject}》有 {count} 个新的源文件。", "{subject} has {count} new source file(s)."),
    "files-added": ("新增 {count} 个文件，如 {subject}。", "{count} file(s) are new, such as {subject}."),
    "files-changed": ("{count} 个文件有改动，如 {subject}。", "{count} file(s) differ, such as {subject}."),
    "files-removed": ("去掉 {count} 个文件，如 {subject}。", "{count} file(s) are gone, such as {subject}."),
}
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
    def zh(self) -> str:
        return _WORDING[self.kind][0].format_map(self.model_dump())

    @property
    def en(self) -> str:
        return _WORDING[self.kind][1].format_map(self.model_dump())
