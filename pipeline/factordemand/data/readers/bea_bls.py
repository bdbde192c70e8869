"""The workbook of the BEA-BLS Integrated Industry-Level Production Account, as it is published."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from factordemand.data.figures import Notation
from factordemand.data.names import OUTPUT, fold, some
from factordemand.data.readers.cube import Cube, Dimension
from factordemand.data.readers.layouts import table_cube
from factordemand.data.readers.workbook import Workbook
from factordemand.data.source import DataSource
from factordemand.errors import InputError


@dataclass(frozen=True)
class _Item:
    """An item's sheet of quantity indices, and the sheets that add up to its value."""

    name: str
    quantity: str
    values: tuple[str, ...]


def _capital(name: str, asset: str) -> _Item:
    return _Item(name, f"Capital_{asset}_Quantity", (f"Capital_{asset} Compensation",))


_CAPITAL = (
    _capital("it", "IT"),
    _capital("software", "Software"),
    _capital("rd", "R&D"),
    _capital("art", "Art"),
    _capital("other_capital", "Other"),
)
_ITEMS = (
    _Item(OUTPUT, "Gross Output_Quantity", ("Gross Output",)),
    _Item("labour", "Labor Input_Quantity", ("Labor_Col Compensation", "Labor_NoCol Compensation")),
    _Item("energy", "Energy_Quantity", ("Energy Compensation",)),
    _Item("materials", "Materials_Quantity", ("Materials Compensation",)),
    _Item("services", "Services_Quantity", ("Service Compensation",)),
    *_CAPITAL,
)
CAPITAL = tuple(item.name for item in _CAPITAL)

_CODES_SHEET = "NAICS codes"
# The sheets of figures describe these four industries otherwise than the sheet of codes does.
_OTHER_DESCRIPTIONS = {
    "Publishing industries, except internet (includes software)": "511",
    "Data processing, internet publishing, and other information services": "514",
    "Federal": "GF",
    "State and local": "GSL",
}


def is_bea_bls(workbook: Workbook) -> bool:
    return sum(workbook.find(item.quantity) is not None for item in _ITEMS) >= 3


def bea_bls_cube(workbook: Workbook, source: DataSource) -> Cube:
    """Quantity indices, and values in millions of dollars."""
    sheets = []
    for item in _ITEMS:
        sheets.append(_sheet(workbook, item.quantity, source).assign(item=item.name, measure="quantity"))
        parts = [_sheet(workbook, sheet, source) for sheet in item.values]
        sheets.append(_total(parts, workbook.name).assign(item=item.name, measure="value"))
    table = pd.concat(sheets).reset_index()
    industry = Dimension.of("industry", table["description"].tolist(), "industry")
    return Cube(
        workbook.name,
        "bea-bls",
        (
            replace(industry, codes=_codes(workbook, industry.labels)),
            *(Dimension.of(role, table[role].tolist(), role) for role in ("item", "measure", "period")),
        ),
        table["figure"].tolist(),
        table["place"].tolist().__getitem__,
        Notation("."),
        title="BEA-BLS Integrated Industry-Level Production Account",
    )


def _sheet(workbook: Workbook, sheet: str, source: DataSource) -> pd.DataFrame:
    """The figure and place of each industry's description and period."""
    cube = table_cube(workbook.grid(sheet), DataSource(file=source.file, layout="series_in_rows"))
    keys = [cube.dimensions[0].by_figure, cube.dimensions[-1].by_figure]
    return pd.DataFrame(
        {"figure": cube.figures(), "place": [cube.place(index) for index in range(len(cube.cells))]},
        index=pd.MultiIndex.from_arrays(keys, names=["description", "period"]),
    )


def _total(parts: list[pd.DataFrame], name: str) -> pd.DataFrame:
    first = parts[0]
    if not all(part.index.equals(first.index) for part in parts):
        raise InputError(f"{name}: the sheets of labour compensation differ in their industries or years.")
    return first.assign(figure=np.sum([part["figure"].to_numpy() for part in parts], axis=0))


def _codes(workbook: Workbook, descriptions: tuple[str, ...]) -> tuple[str, ...]:
    grid = workbook.grid(_CODES_SHEET)
    listed = [grid.texts(row)[:2] for row in range(len(grid.rows)) if grid.width > 1]
    known = {fold(description): code for description, code in (*_OTHER_DESCRIPTIONS.items(), *listed) if code}
    if unknown := [description for description in descriptions if fold(description) not in known]:
        raise InputError(
            f"{workbook.name}: the sheet '{_CODES_SHEET}' has no code for {some(unknown)}. "
            "Add a row there with the description in column A and a code in column B."
        )
    return tuple(known[fold(description)] for description in descriptions)
