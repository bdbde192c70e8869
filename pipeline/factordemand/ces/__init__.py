"""ADAM's factor block: nested CES demand with efficiency indices, and the single efficiency equation."""

from factordemand.ces.efficiency import estimate_efficiency
from factordemand.ces.efficiency_settings import EfficiencySettings
from factordemand.ces.settings import CesSettings
from factordemand.ces.system import estimate

__all__ = ["CesSettings", "EfficiencySettings", "estimate", "estimate_efficiency"]
