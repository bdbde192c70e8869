"""From files to a checked Panel."""

from factordemand.data.panel import Panel
from factordemand.data.reading import read_panel
from factordemand.data.source import DataSource
from factordemand.data.user_costs import user_cost

__all__ = ["DataSource", "Panel", "read_panel", "user_cost"]
