from pathlib import Path

import pytest

import factordemand as fd
from tests.report import cases
from tests.support import reference_file

STUDY = {"industries": ["farms", "mills"], "cobb_douglas": {}}


def test_an_industry_is_shown_with_its_label_as_text(report_of):
    index = report_of(STUDY | {"labels": {"mills": "Pulp & <b>paper</b>"}}, data=cases.accounts()).index
    escaped = "Pulp &amp; &lt;b&gt;paper&lt;/b&gt;"
    assert f">{escaped}<" in index.read_text("utf-8")
    assert f"<h1>Industry mills ({escaped}): " in index.with_name("cobb_douglas-2.html").read_text("utf-8")
    assert "<h1>Industry farms: " in index.with_name("cobb_douglas-1.html").read_text("utf-8")


def test_a_setting_that_lands_among_the_labels_is_refused(tmp_path):
    with pytest.raises(fd.InputError, match="`procedure` is a setting, not an industry"):
        fd.run(STUDY | {"labels": {"procedure": "paper"}}, data=cases.accounts(), store=tmp_path)


def test_init_copies_the_labels_of_the_published_workbook(command):
    book = reference_file("us_klems/BEA-BLS-industry-level-production-account-1987-2021.xlsx")
    assert command(["init", str(book)])[0] == 0
    assert '"23" = "Construction"' in Path("study.toml").read_text("utf-8").partition("[labels]")[2]
