"""Runs `moc` flows that are killed at a chosen moment. Reads `JOB DEST MOMENT` lines, and answers each with one.

A moment is a request to S3 or a change to a file, as Python's audit events tell them. Each run is a fork, which spares
it the imports. The answer is the exit code, and for a run that lived, how many moments it had.
"""

import itertools
import os
import signal
import sys

from flows.moc import moc

MOMENTS = {"http.client.send", "os.rename", "os.link", "os.remove"}


def run(job, destination, moment):
    counter = itertools.count(1)

    def strike(event, _):
        if event in MOMENTS and next(counter) == moment:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(strike)
    moc(job, destination)
    print(next(counter) - 1, end=" ", flush=True)
    os._exit(0)


if __name__ == "__main__":
    for line in sys.stdin:
        job, destination, moment = line.split()
        if (child := os.fork()) == 0:
            run(job, destination, int(moment))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
