"""A study as people save it, and the message for each common mistake."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from factordemand.errors import InputError
from factordemand.stages.job import new_job
from factordemand.study.text import StudyText
from factordemand.study.validation import validated
from tests.data import read_support as sample

STUDY = """\
# Næringerne på øen
data = "på øen/accounts.csv"
industries = ["01", "NA"]
sample = ["2010", "2013"]

[cobb_douglas]
capital = ["brændsel"]
alpha = 0.01

[cobb_douglas.industries."01"]
kappa = 0.9

[ces]
nesting = ["brændsel", "labour"]
sigma = { labour = 0 }
"""
WINDOWS = STUDY.replace("\n", "\r\n")
SPELLINGS = {
    "Notepad, UTF-8 with a mark": WINDOWS.encode("utf-8-sig"),
    "Notepad, UTF-16": WINDOWS.encode("utf-16"),
    "Notepad, UTF-16 big-endian": f"\ufeff{WINDOWS}".encode("utf-16-be"),
    "Notepad, ANSI": WINDOWS.encode("cp1252"),
    "old Mac line ends": STUDY.replace("\n", "\r"),
    "no last line end": STUDY.rstrip(),
    "indented, with spaces after": re.sub(r"(?m)^(.*)$", r"\t\1  ", STUDY),
    "years without quotes": STUDY.replace('["2010", "2013"]', "[2010, 2013]"),
    "spaces within quotes": STUDY.replace('"NA"', '" NA "'),
    "a Windows path": STUDY.replace('"på øen/accounts.csv"', r"'på øen\accounts.csv'"),
    "a table for the data": STUDY.replace("data =", "data.file ="),
}


@pytest.fixture
def job_of(tmp_path):
    (tmp_path / "på øen").mkdir()
    sample.write(tmp_path / "på øen", sample.tidy())
    return lambda content: new_job(sample.write(tmp_path, content, "study.toml"))


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_study_as_it_was_saved_gives_the_same_run(spelling, job_of):
    job = job_of(SPELLINGS[spelling])
    assert job.study.cobb_douglas.capital == ("brændsel",)
    assert job.study.cobb_douglas.for_industry("01").kappa == 0.9
    assert job.inputs().id == job_of(STUDY).inputs().id


@pytest.mark.parametrize(
    ("title", "encoding", "shown"),
    [("Труд", "cp1251", "Òðóä"), ("资本", "gbk", "×Ê±¾"), ("Næring", "cp1252", "Næring")],
)
def test_a_code_page_that_is_assumed_is_told(title, encoding, shown, tmp_path, caplog):
    sample.write(tmp_path, sample.tidy())
    study = f'title = "{title}"\ndata = "accounts.csv"\n[cobb_douglas]\n'
    assert new_job(sample.write(tmp_path, study.encode(), "study.toml")).study.title == title
    assert caplog.messages == []
    new_job(sample.write(tmp_path, study.encode(encoding), "study.toml"))
    assert caplog.messages == [
        f"study.toml is not UTF-8 and was read as Windows-1252, as in '{shown}'. "
        "If that is garbled, save the file as UTF-8."
    ]


def test_a_study_that_cannot_be_decoded_is_not_asked_to_name_its_code_page(job_of):
    with pytest.raises(InputError, match=r"line 1: the text is not valid utf-8\. Save the file as UTF-8\.$"):
        job_of('title = "煤气"'.encode("gbk"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("alpha", "alfa", "line 8: cobb_douglas.alfa: there is no such key. Did you mean 'alpha'"),
        ("kappa", "kapa", "line 11: .*Did you mean 'kappa'"),
        ("[ces]", "[CES]", "line 13: CES: .*Did you mean 'ces'"),
        ("industries = ", "capital = ", r"line 3: .*belongs under \[cobb_douglas\]"),
        ("alpha = 0.01", 'title = "x"', "line 8: .*belongs at the top"),
        ("0.01", "0,01", "line 8: (.|\n)*decimal point"),
        ("0.01", "2", "line 8: cobb_douglas.alpha: 2 should be less than"),
        ("0.01", "nan", "line 8: .*finite"),
        ("0.9", '"high"', "line 11: .*'high' should be a number"),
        ("alpha = 0.01", "alpha\u00a0= 0.01", "line 8: (.|\n)*no-break"),
        ("alpha = 0.01", "alpha = 0.01\nalpha = 0.05", "line 9: this is not valid TOML"),
        ('"NA"', "“NA”", "line 3: (.|\n)*straight quotes"),
        ('["01", "NA"]', "[01]", "line 3: (.|\n)*in quotes"),
        ('["01", "NA"]', "[]", "line 3: .*at least 1"),
        ('["2010", "2013"]', "[2010Q1, 2013Q4]", "line 4: (.|\n)*in quotes"),
        ('["2010", "2013"]', '["2010"]', "line 4: .*too short"),
        ('capital = ["brændsel"]', 'capital = "brændsel"', "line 7: .*a list in brackets"),
        ("på øen/accounts", r"C:\Users\accounts", "line 2: (.|\n)*single quotes"),
        ("på øen/accounts", r"data\new", "line 2: .*starts an escape"),
        ("accounts.csv", "acounts.csv", "no such file. Did you mean 'accounts.csv'"),
        ('data = "på øen/accounts.csv"', "", "names no data"),
        (STUDY, "", "runs nothing"),
    ],
)
def test_a_mistake_is_named_with_its_line(old, new, message, job_of):
    with pytest.raises(InputError, match=message):
        job_of(STUDY.replace(old, new))


def test_the_stored_keys_make_the_same_study_again(job_of):
    study = job_of(STUDY).study
    assert validated(study.as_given(), StudyText()) == study


VALUES = ["-1", "0", "1e999", "true", '""', '"x"', "[]", "[[]]", "[1, 2, 3]", "{}", "{ a = 1 }", "2010-01-01"]
EDITS = st.one_of(
    st.tuples(st.sampled_from(re.findall(r"(?m)(?<== ).*$", STUDY)), st.sampled_from(VALUES)),
    st.tuples(st.sampled_from(STUDY.split()), st.text("[]{}\"'=.,#\\ \na1", max_size=4)),
)


@settings(max_examples=150)
@given(st.lists(EDITS, min_size=1, max_size=3))
def test_any_edit_gives_a_study_or_a_message_with_its_place(edits):
    content = STUDY
    for old, new in edits:
        content = content.replace(old, new, 1)
    text = StudyText("study.toml", content)
    try:
        outcome = validated(text.parse(), text).systems()
    except InputError as error:
        outcome = re.match(r"study\.toml(, line \d+)?: \S", str(error))
    assert outcome
