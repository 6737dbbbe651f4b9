"""What lies where under a destination. Job names never start with `_`, so they cannot clash with these."""

from chengpin.delivery.parts import PartStore
from chengpin.media.ledger import Ledger
from chengpin.pages.library import PageLibrary
from chengpin.storage import Store, open_store


class Workspace:
    def __init__(self, destination: str) -> None:
        self.store = open_store(destination)
        self.library = PageLibrary(self.store.sub("_records"))
        self.scan_cache = self.store.sub("_cache/scans")
        self.parts = PartStore(self.store.sub("_cache/parts"))

    def ledger(self, line: str, elsewhere: str = "") -> Ledger:
        return Ledger((open_store(elsewhere) if elsewhere else self.store.sub("_labels")).sub(line))

    def job(self, name: str) -> Store:
        return self.store.sub(name)
