"""An error in a cell is refused with its place, in every format of spreadsheet."""

import io
import struct
import zipfile

import pytest
import xlwt

from tests.data.read_support import read, refusal, write

HEADING = ["industry", "period", "item", "quantity"]
ROWS = [HEADING, *(["a", str(year), "output", 5.0] for year in (2010, 2011, 2012))]
NUMBERS = {"#DIV/0!": 7, "#REF!": 23, "#N/A": 42}
OPEN_XML = "http://schemas.openxmlformats.org"


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def xls(error):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for r, row in enumerate(ROWS):
        for c, cell in enumerate(row):
            sheet.row(r).set_cell_error(c, NUMBERS[error]) if (r, c) == (3, 3) else sheet.write(r, c, cell)
    book.save(content)
    return content.getvalue()


def ods(error, attributes='office:value-type="string" office:string-value="" calcext:value-type="error"'):
    cells = [
        [f'<table:table-cell office:value-type="string"><text:p>{c}</text:p></table:table-cell>' for c in row]
        for row in ROWS
    ]
    shown = f"<text:p>{error}</text:p>" if error else ""
    cells[3][3] = f'<table:table-cell table:formula="of:=1/0" {attributes}>{shown}</table:table-cell>'
    rows = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in cells)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "calcext")
    )
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Data">'
        f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def ods_as_zero(error):
    return ods(error, 'office:value-type="float" office:value="0"')


def package(kind, workbook, sheet):
    def relations(link, target):
        return (
            f'<Relationships xmlns="{OPEN_XML}/package/2006/relationships"><Relationship Id="rId1" '
            f'Type="{OPEN_XML}/officeDocument/2006/relationships/{link}" Target="{target}"/></Relationships>'
        )

    return zipped(
        {
            "_rels/.rels": relations("officeDocument", f"xl/workbook.{kind}"),
            f"xl/workbook.{kind}": workbook,
            f"xl/_rels/workbook.{kind}.rels": relations("worksheet", f"worksheets/sheet1.{kind}"),
            f"xl/worksheets/sheet1.{kind}": sheet,
        }
    )


def xlsx_of_another_program(error):
    """With a prefix on every tag, and no addresses."""
    cells = [[f'<x:c t="str"><x:v>{cell}</x:v></x:c>' for cell in row] for row in ROWS]
    cells[3][3] = f'<x:c t="e" s="0"><x:v>{error}</x:v></x:c>'
    rows = "".join(f"<x:row>{''.join(row)}</x:row>" for row in cells)
    spaces = f'xmlns:x="{OPEN_XML}/spreadsheetml/2006/main"'
    spaces += f' xmlns:r="{OPEN_XML}/officeDocument/2006/relationships"'
    sheets = '<x:sheets><x:sheet name="Data" sheetId="1" r:id="rId1"/></x:sheets>'
    sheet = f"<x:worksheet {spaces}><x:sheetData>{rows}</x:sheetData></x:worksheet>"
    return package("xml", f"<x:workbook {spaces}>{sheets}</x:workbook>", sheet)


def xlsb(error):
    def record(kind, content=b""):
        return (
            bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(content)]) + content
        )

    def string(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    cells = b""
    for r, row in enumerate(ROWS):
        cells += record(0, struct.pack("<I", r) + bytes(13))
        for c, cell in enumerate(row):
            kind, content = (3, bytes([NUMBERS[error]])) if (r, c) == (3, 3) else (6, string(str(cell)))
            cells += record(kind, struct.pack("<II", c, 0) + content)
    sheets = record(156, struct.pack("<II", 0, 1) + string("rId1") + string("Data"))
    extent = record(148, struct.pack("<IIII", 0, 3, 0, 3))
    sheet = record(129) + extent + record(145) + cells + record(146) + record(130)
    return package("bin", record(131) + record(143) + sheets + record(144) + record(132), sheet)


FORMATS = [xls, ods, ods_as_zero, xlsx_of_another_program, xlsb]


@pytest.mark.parametrize("saved", FORMATS)
@pytest.mark.parametrize("error", ["#DIV/0!", "#REF!"])
def test_an_error_is_refused_with_its_cell(tmp_path, saved, error):
    assert f"row 4: '{error}' is a spreadsheet's error" in refusal(write(tmp_path, saved(error), "book"))


@pytest.mark.parametrize("saved", FORMATS)
def test_not_available_is_missing(tmp_path, saved):
    assert read(write(tmp_path, saved("#N/A"), "book")).rows["quantity"].tolist() == [5, 5]


@pytest.mark.parametrize("error", ["#REF!", "#NOT CALCULATED", "#Err:502"])
def test_an_error_passes_neither_for_a_name_nor_for_a_note(tmp_path, error):
    named = [*ROWS, [error, "2013", "output", 5.0]]
    assert f"line 5: the industry is '{error}'" in refusal(write(tmp_path, named))
    wide = [["industry", "item", "2010", "2011"], ["a", "output", 1.0, 2.0], ["a", "labour", "", error]]
    assert f"line 3, column D: '{error}'" in refusal(write(tmp_path, wide), measure="quantity")


def test_libreoffice_s_own_errors_and_a_formula_without_a_result_are_refused(tmp_path):
    assert "Err:502" in refusal(write(tmp_path, ods("Err:502"), "book"))
    assert "#NOT CALCULATED" in refusal(write(tmp_path, ods("", ""), "book"))
