"""Runs that are killed at a chosen moment, and the delivered job that they are killed on.

A moment is a request to S3 or a change to a file, as Python's audit events tell them. As a program, this reads
`LINE JOB DEST MOMENT` lines and answers each with one. Each run is a fork, which spares it the imports. The answer is
the exit code, and for a run that lived, how many moments it had.
"""

import itertools
import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from chengpin.delivery.review.proofs import PROOFS, Proofs
from chengpin.delivery.workspace import Workspace
from chengpin.lines import check
from chengpin.proofreading.edits import Correction, Retype
from chengpin.storage import Store, open_store
from deployments.lines import flow_of
from tests.helpers.epub_verdicts import remember_epub_verdicts
from tests.helpers.small_jobs import LINES, TEXTS, SmallJob, current_tree, hashes
from tests.helpers.support import copy_tree

MOMENTS = {"http.client.send", "os.rename", "os.link", "os.remove"}


def correct_first_character(destination, now):
    workspace = Workspace(destination.url())
    (ref,) = workspace.job("batch").load(PROOFS, Proofs).items[0].pages
    page = workspace.library.page(ref)
    char = next(iter(page.lines())).chars[0]
    edit = Retype(box=char.box, was=char.text, now=now)
    correction = Correction(number=1, who="甲", when=0, scan=ref.file.key, geometry=page.geometry, edits=[edit])
    assert workspace.corrections.add(ref.scan_sha256, ref.frame, correction)


def content(tree):
    """Hashes by path. An Access database has its own making time in it, so only its name is compared."""
    return {path: "" if path.endswith(".mdb") else sha256 for path, sha256 in hashes(tree).items()}


@dataclass
class Scene:
    """A delivered job that has since got a correction, another page and a new title."""

    small: SmallJob
    delivered: Store
    scans: dict
    corrections: dict
    before: dict
    after: dict

    @classmethod
    def of(cls, line, job, folder):
        small, delivered = SmallJob(line, job).describe().scan(1), open_store(folder / "out")
        small.run(delivered)
        before = content(current_tree(delivered))
        correct_first_character(delivered, "畫")
        small.describe("舊書庫").scan(2, TEXTS[1])
        undisturbed = open_store(shutil.copytree(folder / "out", folder / "undisturbed"))
        small.run(undisturbed)
        workspace = Workspace(undisturbed.url())
        assert workspace.library.page(workspace.job("batch").load(PROOFS, Proofs).pages[0]).text[0] == "畫"
        after = content(current_tree(undisturbed))
        return cls(small, delivered, hashes(job), hashes(delivered.sub("_corrections")), before, after)

    @property
    def job(self):
        return self.small.store

    def copied_to(self, destination):
        copy_tree(self.delivered, destination)
        return destination

    def assert_unharmed(self, destination, *allowed):
        assert content(current_tree(destination)) in (allowed or (self.before, self.after))
        assert hashes(self.job) == self.scans
        assert hashes(destination.sub("_corrections")).items() >= self.corrections.items()

    def assert_mended(self, destination):
        assert self.small.run(destination).passed
        self.assert_unharmed(destination, self.after)

    def assert_survives_kills(self, store, seeded, kills):
        """One kill in each of so many equal stretches of the run. Returns how many left the new delivery current."""
        with killer() as run:
            moments, code = run(self.small, self.copied_to(store.sub("whole")), 0)
            assert code == 0 and check(store.url("whole/batch")).passed
            late = 0
            for stretch in range(kills):
                moment = int(moments * (stretch + seeded.uniform(0, 0.9)) / kills) + 1
                destination = self.copied_to(store.sub(str(stretch)))
                assert run(self.small, destination, moment) == [-9]
                self.assert_unharmed(destination)
                late += content(current_tree(destination)) == self.after
                self.assert_mended(destination)
        return late


@contextmanager
def killer():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-m", __name__], cwd=Path(__file__).parents[2], text=True, **pipes) as child:

        def run(small, destination, moment):
            print(small.line, small.store.url(), destination.url(), moment, file=child.stdin, flush=True)
            return [int(word) for word in child.stdout.readline().split()]

        yield run


def run_until(flow, job, destination, moment):
    counter = itertools.count(1)

    def strike(event, _):
        if event in MOMENTS and next(counter) == moment:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(strike)
    flow(job, destination)
    print(next(counter) - 1, end=" ", flush=True)
    os._exit(0)


if __name__ == "__main__":
    remember_epub_verdicts()
    flows = {line: flow_of(line) for line in LINES}
    for request in sys.stdin:
        line, job, destination, moment = request.split()
        if (child := os.fork()) == 0:
            run_until(flows[line], job, destination, int(moment))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
