"""The site of a destination, which shows every job there that asks for it with `[site] publish = true`."""

from chengpin.core.errors import BadInput, Problem, gathered_into
from chengpin.delivery.jobs.job import Job, SiteOptions
from chengpin.delivery.revisions.publishing import TREE
from chengpin.site.build import Built, update_site
from chengpin.site.deliveries import Delivered, current_tree
from chengpin.storage import Store, open_store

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
                found += _for_restrictions(home)
        return found

    if job.site.publish:
        destination.write(f"{job.name}/{_ASKED}", b"")
    options = job.site if job.site.publish else SiteOptions()
    built = update_site(destination.sub(SITE), members, name=options.name, iiif=options.iiif)
    if not job.site.publish:  # only now, so that a run that dies leaves the removal to the next
        destination.delete(f"{job.name}/{_ASKED}")
    built.problems += unreadable
    return built


def _for_restrictions(job: Store) -> list[Delivered]:
    """Where it is not known which revision is current, none is shown, and what any of them forbids stays forbidden."""
    found = []
    for revision in job.sub("revisions").children():
        with gathered_into([]):
            found.append(Delivered(job.sub(f"revisions/{revision}/{TREE}")))
            found[-1].shown = False
    return found
