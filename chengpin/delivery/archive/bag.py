"""Closing a revision's bag (BagIt 1.0, RFC 8493). Its METS tells of the check, so this comes after it."""

import hashlib
from collections.abc import Mapping

from chengpin.core.stored import fingerprint
from chengpin.delivery.archive.layout import FOLDER, METS, PAYLOAD
from chengpin.delivery.archive.mets import bag_mets, item_mets
from chengpin.delivery.archive.premis import History
from chengpin.delivery.model import Delivery, FileEntry
from chengpin.delivery.workspace import Workspace
from chengpin.storage import Store


def described(delivery: Delivery) -> str:
    """Stands for what the METS will say beyond the receipt, whichever run read the pages and wherever the job lies."""
    return fingerprint(
        [
            (item.dossier.kind, item.dossier.facts, item.dossier.sections, [s.label for s in item.dossier.sheets])
            for item in delivery.archived
        ]
    )


def seal(revision: Store, delivery: Delivery, history: History) -> dict[str, FileEntry]:
    """Writes the METS and the tag files, and returns them by path in the revision."""
    receipt, written = history.receipt, dict[str, FileEntry]()

    def write(path: str, data: bytes) -> FileEntry:
        revision.write(path, data)
        written[path] = FileEntry(sha256=hashlib.sha256(data).hexdigest(), size=len(data))
        return written[path]

    workspace, scans = Workspace(delivery.job.destination), {scan.file: scan for scan in delivery.scans}
    items, documents = delivery.archived, {}
    for item in items:
        path = f"{PAYLOAD}/{item.folder}/{METS}"
        documents[item.folder] = receipt.extras.get(path) or write(path, item_mets(item, scans, workspace, history))
    write(f"{PAYLOAD}/{METS}", bag_mets(items, documents, history))
    payload = {path: entry for path, entry in (receipt.extras | written).items() if path.startswith(f"{PAYLOAD}/")}
    info = {
        "Bag-Software-Agent": f"chengpin {receipt.tools['chengpin']}",
        "Bagging-Date": f"{receipt.created:%Y-%m-%d}",
        "Bag-Group-Identifier": receipt.job,
        "External-Identifier": f"{receipt.job}/{receipt.revision:04}",
        "External-Description": history.standard,
        "Payload-Oxum": f"{sum(entry.size for entry in payload.values())}.{len(payload)}",
    }
    tags = {
        "bagit.txt": "BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n",
        "bag-info.txt": "".join(f"{label}: {' '.join(value.split())}\n" for label, value in info.items()),
        "manifest-sha256.txt": _manifest(payload),
    }
    entries = {f"{FOLDER}/{name}": write(f"{FOLDER}/{name}", text.encode()) for name, text in tags.items()}
    write(f"{FOLDER}/tagmanifest-sha256.txt", _manifest(entries).encode())
    return written


def _manifest(files: Mapping[str, FileEntry]) -> str:
    return "".join(f"{files[path].sha256}  {path.removeprefix(f'{FOLDER}/')}\n" for path in sorted(files))
