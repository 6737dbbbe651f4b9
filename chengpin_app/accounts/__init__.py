"""Optional accounts with roles, kept in a destination. While it has none, every guard lets everyone pass.

    protect(app, destination)  # every request needs a session; adds the pages under account/

    @app.post("/runs", dependencies=[Depends(needs("operator"))])
    def start(person: Visitor) -> None: ...  # None without accounts

The desk protects itself. Protected apps on one host share a login, and one may be mounted in another.
"""

from chengpin_app.accounts.guard import Visitor, is_own_page, may, needs, protect
from chengpin_app.accounts.people import ROLE_NAMES, Account, Accounts, Role, accounts_of

__all__ = [
    "ROLE_NAMES",
    "Account",
    "Accounts",
    "Role",
    "Visitor",
    "accounts_of",
    "is_own_page",
    "may",
    "needs",
    "protect",
]
