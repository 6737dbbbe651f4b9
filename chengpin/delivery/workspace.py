"""What lies where under a destination. Job names never start with `_`, so they cannot clash with these."""

from chengpin.core.stored import fingerprint
from chengpin.delivery.media.ledger import Ledger
from chengpin.delivery.parts import PartStore
from chengpin.ocr.library import PageLibrary
from chengpin.proofreading.log import CorrectionLog
from chengpin.storage import Store, open_store


class Workspace:
    def __init__(self, destination: str) -> None:
        self._destination, self.store = destination, open_store(destination)
        self.corrections = CorrectionLog(self.store.sub("_corrections"))
        self.library = PageLibrary(self.store.sub("_records"), self.corrections, stages=self.store.sub("_cache/stages"))
        self.scan_cache = self.store.sub("_cache/scans")
        self.notes = self.store.sub("_cache/notes")
        self.parts = PartStore(self.store.sub("_cache/parts"))

    def __reduce__(self) -> tuple[type["Workspace"], tuple[str]]:
        return Workspace, (self._destination,)

    def ledger(self, line: str, elsewhere: str = "") -> Ledger:
        own = self.store.sub("_labels")
        if not elsewhere or open_store(elsewhere).url() == own.url():
            return Ledger(own.sub(line))
        return Ledger(open_store(elsewhere).sub(line), scope=f"@{fingerprint(self.store.url())[:12]}")

    def job(self, name: str) -> Store:
        return self.store.sub(name)
