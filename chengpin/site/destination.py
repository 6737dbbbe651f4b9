"""The site of a destination, which shows every job there that asks for it with `[site] publish = true`."""

from chengpin.core.errors import BadInput, Problem
from chengpin.delivery.jobs.job import Job
from chengpin.site.build import Built, update_site
from chengpin.site.deliveries import Delivered, current_tree
from chengpin.storage import open_store

SITE = "_site"
_ASKED = "on-site"
"""An empty file in the job's folder."""


def concerns_site(job: Job) -> bool:
    """Whether the job asks to be shown, or did last time."""
    return job.site.publish or open_store(job.destination).sub(job.name).stat(_ASKED) is not None


def refresh_site(job: Job) -> Built:
    destination = open_store(job.destination)
    unreadable: list[Problem] = []

    def members() -> list[Delivered]:
        found = []
        for name in sorted(destination.children()):
            home = destination.sub(name)
            try:
                asked = job.site.publish if name == job.name else not name.startswith("_") and home.stat(_ASKED)
                if asked and (tree := current_tree(home)):
                    found.append(Delivered(tree))
            except BadInput as error:
                unreadable.extend(error.problems)
        return found

    if job.site.publish:
        destination.write(f"{job.name}/{_ASKED}", b"")
    built = update_site(destination.sub(SITE), members, name=job.site.name if job.site.publish else "")
    if not job.site.publish:  # only now, so that a run that dies leaves the removal to the next
        destination.delete(f"{job.name}/{_ASKED}")
    built.problems += unreadable
    return built
