"""Files of other programs, which are not read but are named for what they are."""

import io
import re
import zipfile
from contextlib import suppress
from pathlib import PurePath

from factordemand.errors import InputError

_GEKKO = "In Gekko, run `read {option}{stem}; write <xlsx> {stem};` and use the workbook."
# By suffix: what it is, how it begins, and the way to a file that can be read.
_KINDS = {
    ".gbk": ("a Gekko databank", None, _GEKKO.replace("{option}", "")),
    ".tsdx": ("a Gekko databank", None, _GEKKO.replace("{option}", "<tsdx> ")),
    ".tsd": (
        "a TSD databank of Gekko or AREMOS",
        rb"\w[^\n]{0,200}\n[^\n]{0,60}\d{4}[ \d]\d[ \d]\d\d{4}[ \d]\d[ \d]\d[AQM]",
        _GEKKO.replace("{option}", "<tsd> "),
    ),
    ".wf1": ("an EViews workfile", rb"New MicroTSP Workfile", "In EViews, save it as xlsx or CSV."),
    ".sas7bdat": ("a SAS data set", rb"\0{12}\xc2\xea\x81\x60", "In SAS, write it as CSV with PROC EXPORT."),
    ".sav": ("an SPSS file", rb"\$FL[23]", "In SPSS, save it as xlsx, CSV or Stata's dta."),
    ".rds": ("a file of R", rb"X\n\0\0\0", "In R, load it and save the table with write.csv."),
    ".rdata": ("a file of R", rb"RDX[23]\n", "In R, load it and save the table with write.csv."),
    ".pdf": ("a PDF document", rb"%PDF-", "Download the table as CSV, xlsx, PX or JSON-stat."),
}


def refuse_foreign(content: bytes, name: str) -> None:
    path = PurePath(name)
    suffix = next(
        (s for s, (_, start, _) in _KINDS.items() if start and re.match(start, content[:400])), None
    )
    suffix = suffix or (".gbk" if _is_gekko_archive(content) else path.suffix.lower())
    if suffix in _KINDS:
        kind, _, remedy = _KINDS[suffix]
        raise InputError(f"{name} is {kind}, which is not read. {remedy.format(stem=path.stem)}")


def _is_gekko_archive(content: bytes) -> bool:
    # Damage is told by the reader of workbooks.
    with suppress(zipfile.BadZipFile, OSError, ValueError, RuntimeError):
        if content.startswith(b"PK"):
            return "databankinfo.xml" in map(str.lower, zipfile.ZipFile(io.BytesIO(content)).namelist())
    return False
