"""EPUBCheck takes seconds, and tests of reruns build the same EPUB dozens of times. It judges each one once."""

import os
import pickle
from pathlib import Path

from chengpin.checking import epubcheck
from chengpin.storage.store import file_sha256

FOLDER = "CHENGPIN_TESTS_EPUB_VERDICTS"
"""The variable that names a folder which lasts for one run of the tests."""


def remember_epub_verdicts():
    judge = epubcheck._run

    def judge_once(path):
        kept = Path(os.environ[FOLDER], file_sha256(path))
        if not kept.exists():
            written = kept.with_name(os.urandom(8).hex())
            written.write_bytes(pickle.dumps(judge(path)))
            written.replace(kept)
        return pickle.loads(kept.read_bytes())

    if FOLDER in os.environ:
        epubcheck._run = judge_once
