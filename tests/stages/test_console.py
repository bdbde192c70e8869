import pandas as pd

from factordemand.cli.notices import notice_lines
from factordemand.errors import Notice
from factordemand.estimation.results import notice_table


def test_it_names_what_is_serious_or_left_out_and_counts_the_rest():
    poor = [Notice(str(code), "labour", "poor_fit", "") for code in range(10)]
    data = [Notice("a", "capital", "data", "", "dropped_input"), Notice("b", "oil", "data", "", "cut_sample")]
    routine = [Notice(code, "oil", "bound", "") for code in "ab"]
    notices = pd.concat(notice_table(some).assign(system="ces") for some in (routine, data, poor))
    assert list(notice_lines(notices.reset_index(drop=True), name_systems=True)) == [
        "Worse than a constant in [ces]: labour in 0, 1, 2, 3, 4, 5, 6, 7 and 2 more.",
        "Input left out: capital in a.",
        "Sample cut: oil in b.",
        "Other notices: 2 bound. `factordemand table notices` gives each notice in full.",
    ]
