from functools import cache

import pytest
from numpy.testing import assert_allclose

import factordemand as fd
from factordemand.model.exporters.writing import TARGETS
from tests.breaks.support import published, run, shifted
from tests.breaks.test_own_terms import COLD, DATA, NESTING, SECTIONS, STOPPAGE
from tests.model.experiments import legend_of
from tests.model.reading import READERS

BROKEN = shifted(shifted(DATA, "labour", "2005", 1.15), "output", "2015", 0.9)
SCENARIO = {"until": 2030, "growth": {"output": 2, "extra:cold": -1}}


@cache
def run_of(system):
    breaks = [
        {"industry": "a", "item": item, "period": year} for item, year in (("labour", 2005), ("output", 2015))
    ]
    keys = {"procedure": "pooled", "regressors": [COLD, STOPPAGE, {"step": 2010, "inputs": ["machinery"]}]}
    return run(BROKEN, breaks=breaks, extras=["noise"], **{system: SECTIONS[system] | keys})


@pytest.mark.parametrize(
    ("system", "format", "options"),
    [
        *(("cobb_douglas", format, {}) for format in TARGETS),
        ("ces", "frml", {"host_series": True}),
        *((system, "frml", {"names": {"preset": "adam"}}) for system in SECTIONS),
    ],
)
def test_an_export_solves_through_the_breaks_to_the_accounts_and_the_projection(
    system, format, options, tmp_path
):
    fd.export(run_of(system), format, tmp_path, scenario=SCENARIO, **options)
    read = READERS[format](tmp_path)
    read.start = "2003"
    solved, names = read.solve(), legend_of(tmp_path).query("kind == 'endogenous' and role == 'quantity'")
    ahead = fd.simulate(run_of(system), SCENARIO).paths["a"].reference
    for item in NESTING:
        path = solved[names.set_index("item")["name"][item].lower()]
        assert_allclose(path["2003":"2024"], published(BROKEN, item)["2003":], rtol=1e-8)
        assert_allclose(path["2025":], ahead[f"quantity:{item}"]["2025":], rtol=1e-8)
