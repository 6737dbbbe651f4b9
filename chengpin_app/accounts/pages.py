"""One page of plain forms: logging in and out, one's own password and, for an administrator, everyone's account."""

import re
from functools import cache
from typing import cast

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import HTMLResponse, RedirectResponse, Response
from jinja2 import Environment, PackageLoader, Template
from starlette.datastructures import QueryParams
from starlette.routing import request_response
from starlette.types import ASGIApp

from chengpin.core.errors import BadInput, ChengpinError
from chengpin.core.messages import Catalogue
from chengpin_app.accounts.people import ROLE_NAMES, SESSION_LIFETIME, Account, Accounts, Role

message = Catalogue(__name__)

COOKIE, PATH = "chengpin_session", "/account/"
_LARGEST_FORM = 8192
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'; "
    "frame-ancestors 'none'",
    "Cache-Control": "no-store",
}


def account_pages(accounts: Accounts, person: Account | None) -> ASGIApp:
    async def answer(request: Request) -> Response:
        length = request.headers.get("content-length", "")
        is_form = request.method == "POST" and length.isdecimal() and int(length) <= _LARGEST_FORM
        form = QueryParams(await request.body() if is_form else b"")
        return await run_in_threadpool(_answer, accounts, person, request, form)

    return request_response(answer)


def _answer(accounts: Accounts, person: Account | None, request: Request, form: QueryParams) -> Response:
    home, fault = request.scope.get("root_path", "") + "/", ""
    try:
        if form.get("do") == "log-in":
            back = request.query_params.get("next", "")
            token = accounts.log_in(form.get("name", ""), form.get("password", ""))
            return _with_session(request, back if re.fullmatch(r"/(?![/\\])[!-~]*", back) else home, token)
        if person and form.get("do") == "log-out":
            accounts.log_out(request.cookies[COOKIE])
            return _with_session(request, home, "")
        if person and form.get("do") == "password":
            accounts.verified(person.name, form.get("old", ""))
            accounts.change(person.name, password=form.get("password", ""))
            return _with_session(request, "?saved", accounts.log_in(person.name, form["password"]))
        if person and form:
            _administer(accounts, person, form)
            return RedirectResponse("?saved", 303)
    except ChengpinError as error:
        fault = error.problems[0].zh if isinstance(error, BadInput) else str(error)
    page = _template().render(
        person=person,
        everyone=accounts.everyone() if person and "administrator" in person.roles else [],
        roles=ROLE_NAMES,
        home=home,
        fault=fault,
        saved="saved" in request.query_params and not fault,
        form=form,
    )
    return HTMLResponse(page, 400 if fault else 200, _HEADERS)


def _administer(accounts: Accounts, person: Account, form: QueryParams) -> None:
    if "administrator" not in person.roles:
        raise BadInput.of(person.name, message("accounts.administrators-only"))
    name, roles = form.get("name", ""), cast(list[Role], form.getlist("role"))
    if form.get("do") == "add":
        accounts.add(name, roles, form.get("password", ""))
    else:
        accounts.change(name, roles=roles, password=form.get("password") or None, disabled="disabled" in form)


def _with_session(request: Request, address: str, token: str) -> Response:
    response = RedirectResponse(address, 303)
    lifetime = int(SESSION_LIFETIME.total_seconds()) if token else 0
    response.set_cookie(COOKIE, token, max_age=lifetime, httponly=True, secure=request.url.scheme == "https")
    return response


@cache
def _template() -> Template:
    return Environment(loader=PackageLoader(__package__, "."), autoescape=True).get_template("account.html")
