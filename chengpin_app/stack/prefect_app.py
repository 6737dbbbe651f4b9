"""What the local Prefect server's process serves."""

import json
import os

from prefect.server.api import server
from starlette.types import ASGIApp

from chengpin_app.stack.busy_database import RetryingWhileBusy
from chengpin_app.stack.origins import OwnPagesOnly
from chengpin_app.stack.prefect_server import ADDRESS
from chengpin_app.stack.server import Address


def create_app() -> ASGIApp:
    """Prefect's CORS setting keeps other pages from reading its answers, but not from writing."""
    address = Address(**json.loads(os.environ[ADDRESS]))
    has_password = bool(os.environ.get("PREFECT_SERVER_API_AUTH_STRING"))
    return OwnPagesOnly(RetryingWhileBusy(server.create_app()), address, has_password=has_password)
