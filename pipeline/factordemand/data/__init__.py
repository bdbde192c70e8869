"""From files to a checked Panel."""

from factordemand.data.accounts import Accounts
from factordemand.data.panel import Panel

__all__ = ["Accounts", "Panel"]
