"""The nested CES factor block of one industry, and of all."""

from factordemand.ces.block import build_block
from factordemand.ces.checks import Checks
from factordemand.ces.projection import project
from factordemand.ces.recursion import fit_industry
from factordemand.ces.review import review
from factordemand.ces.settings import CesSettings
from factordemand.ces.specification import Sample
from factordemand.ces.tables import build_tables
from factordemand.data.accounts import Accounts
from factordemand.data.panel import Panel
from factordemand.estimation.results import IndustryResult, Results, estimate_all


def estimate(panel: Panel, settings: CesSettings) -> Results:
    """Estimate the factor block of every industry. One that cannot be estimated is named in `failures`."""
    return estimate_all("ces", estimate_industry, panel, settings)


def estimate_industry(accounts: Accounts, settings: CesSettings) -> IndustryResult:
    """Estimate one industry's factor block, with the settings that are in force for it."""
    fit = fit_industry(Sample.of(accounts, settings.nesting), settings)
    projection = project(fit, settings)
    checks = [Checks.of(fit, i) for i in range(len(fit.estimates))]
    return IndustryResult(
        accounts.industry,
        build_tables(fit, checks, projection),
        review(fit, checks, projection, settings),
        build_block(accounts, fit, projection),
    )
