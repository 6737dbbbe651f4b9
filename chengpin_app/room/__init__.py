"""The scanning room's pages (工作台): from a folder on an operator's PC to a delivery on their disk."""

from collections.abc import Sequence
from pathlib import Path

from fastapi import Depends, FastAPI
from fastapi.staticfiles import StaticFiles

from chengpin_app.accounts import needs, protect
from chengpin_app.room import guard
from chengpin_app.room.routes import board, checks, deliveries, files, jobs, lists, runs, settings, tus
from chengpin_app.room.state import Room

__all__ = ["create_room"]


def create_room(inbox: str, destination: str, prefect_url: str, disks: Sequence[Path] = ()) -> FastAPI:
    """To be mounted at the root, beside the desk and the reports. `disks` are where deliveries may be copied to."""
    app = FastAPI(openapi_url=None)
    app.state.room = Room(inbox, destination, prefect_url, disks)
    guard.install(app)
    protect(app, destination)
    app.include_router(board.router)
    for routes in (jobs, settings, lists, files, runs, tus, deliveries, checks):
        app.include_router(routes.router, dependencies=[Depends(needs("operator"))])
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    return app
