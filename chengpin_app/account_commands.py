"""`chengpin accounts`: the first account is made here, and the rest here or in the browser."""

import sys
from typing import TYPE_CHECKING, Annotated, cast

import typer
from typer import Argument, Option

if TYPE_CHECKING:
    from chengpin_app.accounts import Accounts, Role

app = typer.Typer(rich_markup_mode=None, no_args_is_help=True, help="Manage the optional accounts of a destination.")
Name = Annotated[str, Argument(help="The person's name, as corrections will bear it.")]
Destination = Annotated[str, Option("--to", metavar="DEST", help="The destination that `chengpin up` serves.")]
Roles = Annotated[
    list[str] | None, Option("--role", help="proofreader, inspector, operator or administrator. May be repeated.")
]


@app.command()
def add(name: Name, to: Destination, roles: Roles = None) -> None:
    """Add an account: by default a proofreader or, as the first, an administrator. From then on everyone logs in."""
    accounts = _accounts(to)
    usual = "proofreader" if accounts.everyone() else "administrator"
    accounts.add(name, cast("list[Role]", roles or [usual]), _password())
    list_accounts(to)


@app.command()
def change(
    name: Name,
    to: Destination,
    roles: Roles = None,
    password: Annotated[bool, Option("--password", help="Ask for a new password.")] = False,
    disabled: Annotated[bool | None, Option("--disable/--enable", help="A disabled account keeps its work.")] = None,
) -> None:
    """Give an account other roles or a new password, or disable it."""
    new = _password() if password else None
    _accounts(to).change(name, roles=cast("list[Role] | None", roles or None), password=new, disabled=disabled)
    list_accounts(to)


@app.command("list")
def list_accounts(to: Destination) -> None:
    """Show each account and its roles."""
    for account in _accounts(to).everyone():
        print(f"{account.name}\t{', '.join(account.roles)}" + "\tdisabled" * account.disabled)


def _accounts(destination: str) -> "Accounts":
    from chengpin_app.accounts import accounts_of

    return accounts_of(destination)


def _password() -> str:
    """From the terminal or standard input, since other users can read a command's arguments."""
    if sys.stdin.isatty():
        return str(typer.prompt("密码 Password", hide_input=True, confirmation_prompt=True))
    return sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n")
