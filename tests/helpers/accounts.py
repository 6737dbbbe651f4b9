"""Accounts whose passwords are hashed cheaply."""

from argon2 import PasswordHasher, profiles

from chengpin_app.accounts import accounts_of

PASSWORD = "sesame-芝麻"


def with_accounts(monkeypatch, destination, **roles):
    """The administrator is 管."""
    monkeypatch.setattr("chengpin_app.accounts.people._hasher", PasswordHasher.from_parameters(profiles.CHEAPEST))
    accounts = accounts_of(str(destination))
    for name, role in {"管": "administrator", **roles}.items():
        accounts.add(name, [role], PASSWORD)
    return accounts


def log_in(client, name, address="account/"):
    return client.post(address, data={"do": "log-in", "name": name, "password": PASSWORD}, follow_redirects=False)
