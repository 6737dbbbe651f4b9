"""The accounts of a destination, and their sessions."""

import hashlib
import secrets
import time
import unicodedata
from collections.abc import Collection
from datetime import UTC, datetime, timedelta
from functools import cache
from threading import Lock, RLock
from typing import Literal

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from pydantic import BaseModel, Field

from chengpin.core.errors import BadInput
from chengpin.core.messages import Catalogue
from chengpin.core.stored import Document
from chengpin.storage import Store, open_store

message = Catalogue(__name__)

Role = Literal["proofreader", "inspector", "operator", "administrator"]
ROLE_NAMES: dict[Role, str] = {
    "proofreader": "校对员",
    "inspector": "质检员",
    "operator": "操作员",
    "administrator": "管理员",
}
SESSION_LIFETIME = timedelta(hours=12)
_ROSTER = "accounts.json"
_TRUSTED_SECONDS = 3
"""How long what was read from the store is used, and so how late another process's change may hold."""
_SHORTEST_PASSWORD, _LONGEST_NAME = 8, 40
_TRIES, _LOCKED_SECONDS = 5, 60
_hasher = PasswordHasher()


class Account(BaseModel, frozen=True):
    name: str
    roles: tuple[Role, ...]
    password_hash: str = Field(repr=False)
    disabled: bool = False
    stamp: str = Field(repr=False)
    """Its sessions bear it, so a new one ends them all."""


class _Roster(Document):
    accounts: list[Account]


class _Session(Document):
    name: str
    stamp: str
    ends: datetime


class Accounts:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._roster: tuple[float, list[Account]] | None = None
        self._sessions: dict[str, tuple[float, _Session]] = {}
        self._failures: dict[str, list[float]] = {}
        self._changing, self._hashing = RLock(), Lock()

    def everyone(self) -> list[Account]:
        """A damaged list is an error, and never an empty one, which would open every door."""
        known = self._roster
        if known and time.monotonic() < known[0]:
            return known[1]
        with self._changing:
            return self._read()

    def add(self, name: str, roles: Collection[Role], password: str) -> None:
        name, hashed = _plain(name), _hashed(name, password)
        if not 0 < len(name) <= _LONGEST_NAME:
            raise BadInput.of(name, message("accounts.name-length", most=_LONGEST_NAME))
        with self._changing:
            everyone = self._read()
            if _named(everyone, name):
                raise BadInput.of(name, message("accounts.name-taken"))
            new = Account(name=name, roles=_in_order(name, roles), password_hash=hashed, stamp=secrets.token_hex(8))
            self._write([*everyone, new], name)

    def change(
        self,
        name: str,
        *,
        roles: Collection[Role] | None = None,
        password: str | None = None,
        disabled: bool | None = None,
    ) -> None:
        """What is None stays. A new password, or disabling, ends the account's sessions."""
        changes: dict[str, object] = {} if disabled is None else {"disabled": disabled}
        if roles is not None:
            changes["roles"] = _in_order(name, roles)
        if password is not None:
            changes["password_hash"] = _hashed(name, password)
        if password is not None or disabled:
            changes["stamp"] = secrets.token_hex(8)
        with self._changing:
            everyone = self._read()
            if (old := _named(everyone, name)) is None:
                raise BadInput.of(name, message("accounts.unknown"))
            self._write([own.model_copy(update=changes) if own is old else own for own in everyone], name)

    def verified(self, name: str, password: str) -> Account:
        account, key = _named(self.everyone(), name), _plain(name).casefold()
        with self._hashing:  # one at a time: each takes 64 MB, and tries at once must all be counted
            now = time.monotonic()
            self._failures = {who: at for who, at in self._failures.items() if now - at[-1] < _LOCKED_SECONDS}
            if len(self._failures.get(key, [])) >= _TRIES:
                raise BadInput.of(name, message("accounts.locked", seconds=_LOCKED_SECONDS))
            # An unknown name takes as long as a known one.
            if _matches(account.password_hash if account else _decoy(), password) and account and not account.disabled:
                self._failures.pop(key, None)
                return account
            self._failures.setdefault(key, []).append(now)
        raise BadInput.of(name, message("accounts.wrong-password"))

    def log_in(self, name: str, password: str) -> str:
        """The new session's token, of which only a hash is stored."""
        account, token, now = self.verified(name, password), secrets.token_urlsafe(32), datetime.now(UTC)
        sessions = self._store.sub("sessions")
        ended = (now - SESSION_LIFETIME).timestamp()
        sessions.delete_all([entry.key for entry in sessions.entries() if entry.modified < ended])
        session = _Session(name=account.name, stamp=account.stamp, ends=now + SESSION_LIFETIME)
        self._store.write(_key(token), session.to_json())
        return token

    def log_out(self, token: str) -> None:
        self._store.delete_all(self._store.versions([_key(token)]))
        self._sessions.pop(token, None)

    def holder(self, token: str) -> Account | None:
        """Whose session it is, unless that has ended."""
        session: _Session | None
        until, session = self._sessions.get(token, (0, None))
        if token and time.monotonic() >= until and (session := self._store.load_cached(_key(token), _Session)):
            self._sessions[token] = time.monotonic() + _TRUSTED_SECONDS, session
        account = session and session.ends > datetime.now(UTC) and _named(self.everyone(), session.name)
        if session and account and account.stamp == session.stamp:
            return account
        self._sessions.pop(token, None)
        return None

    def _read(self) -> list[Account]:
        roster = self._store.load(_ROSTER, _Roster)
        self._roster = time.monotonic() + _TRUSTED_SECONDS, roster.accounts if roster else []
        return self._roster[1]

    def _write(self, everyone: list[Account], changed: str) -> None:
        if not any("administrator" in account.roles and not account.disabled for account in everyone):
            raise BadInput.of(changed, message("accounts.no-administrator"))
        self._store.write(_ROSTER, _Roster(accounts=everyone).to_json())
        self._read()


@cache
def accounts_of(destination: str) -> Accounts:
    """One for all the apps of a process, so that leaving one is leaving all at once."""
    return Accounts(open_store(destination).sub("_accounts"))


def _plain(name: str) -> str:
    """An input method may give full-width letters and spaces, and pasting brings unseen marks."""
    seen = (char for char in unicodedata.normalize("NFKC", name) if char.isspace() or char.isprintable())
    return " ".join("".join(seen).split())


def _named(everyone: list[Account], name: str) -> Account | None:
    key = _plain(name).casefold()
    return next((account for account in everyone if account.name.casefold() == key), None)


def _in_order(name: str, roles: Collection[Role]) -> tuple[Role, ...]:
    if not roles or not set(roles) <= ROLE_NAMES.keys():
        raise BadInput.of(name, message("accounts.no-role", roles=", ".join(ROLE_NAMES)))
    return tuple(role for role in ROLE_NAMES if role in roles)


def _hashed(name: str, password: str) -> str:
    if len(password) < _SHORTEST_PASSWORD:
        raise BadInput.of(name, message("accounts.short-password", least=_SHORTEST_PASSWORD))
    return _hasher.hash(unicodedata.normalize("NFKC", password))


def _matches(hashed: str, password: str) -> bool:
    try:
        return _hasher.verify(hashed, unicodedata.normalize("NFKC", password))
    except VerificationError:
        return False


@cache
def _decoy() -> str:
    return _hasher.hash(secrets.token_hex())


def _key(token: str) -> str:
    return f"sessions/{hashlib.sha256(token.encode()).hexdigest()}.json"
