"""The tidy table of coefficients: what a user brings, and what a run hands to the next."""

from itertools import product

import pandas as pd

from factordemand.data.panel import OUTPUT
from factordemand.errors import EstimationError, InputError, suggest
from factordemand.leontief.estimation import Structure
from factordemand.leontief.function import GeneralizedLeontief
from factordemand.leontief.labelled import require_symmetry
from factordemand.leontief.state import Level, State

TEXT_COLUMNS = ("industry", "level", "input", "other", "asymmetric")
NUMBER_COLUMNS = ("coefficient", "base_year")
OPTIONAL_COLUMNS = ("level", "base_year", "asymmetric")

_COLUMNS = ["industry", "level", "input", "other", "coefficient", "base_year", "asymmetric"]
_FLAGS = {"": False, "false": False, "0": False, "true": True, "1": True}


def check_coefficient_table(frame: pd.DataFrame) -> pd.DataFrame:
    """The table with all its columns and a row for every ordered pair of inputs, or an InputError.

    A pair that is given once stands for both orders. `level` is "output" where it is left out, and
    `base_year` is NaN. Messages use the column `place` where there is one.

    Examples
    --------
    >>> pairs = {"input": ["oil", "oil", "power"], "other": ["oil", "power", "power"]}
    >>> len(check_coefficient_table(pd.DataFrame({"industry": "a", **pairs, "coefficient": 0.25})))
    4
    """
    for column in _COLUMNS:
        if column not in frame and column not in OPTIONAL_COLUMNS:
            raise InputError(
                f"The table of coefficients has no column '{column}'. It needs industry, input, other and "
                "coefficient, and may have level, base_year and asymmetric."
            )
    if frame.empty:
        raise InputError("The table of coefficients has no rows.")
    rows = _typed(frame)
    for industry, own in rows.groupby("industry", sort=False):
        if own["base_year"].nunique() > 1:
            raise InputError(f"{own['place'].iloc[0]}: industry {industry} has several base years. Give one.")
    matrices = (_completed(part) for _, part in rows.groupby(["industry", "level"], sort=False))
    return pd.concat(matrices, ignore_index=True)[_COLUMNS]


def _typed(frame: pd.DataFrame) -> pd.DataFrame:
    places = frame["place"] if "place" in frame else [f"Coefficients, row {label}" for label in frame.index]
    rows = frame.reindex(columns=_COLUMNS).assign(place=places).reset_index(drop=True)

    def refuse(wrong: pd.Series, problem: str) -> None:
        if wrong.any():
            row = rows[wrong].iloc[0].to_dict()
            raise InputError(f"{row['place']}: {problem.format_map(row)}")

    for column in TEXT_COLUMNS:
        rows[column] = rows[column].astype(object).where(rows[column].notna(), "").astype(str).str.strip()
    for column in ("industry", "input", "other"):
        refuse(rows[column] == "", f"the {column} is empty. Fill it in.")
    rows["level"] = rows["level"].replace("", OUTPUT)
    coefficient, year = (pd.to_numeric(rows[column], errors="coerce") for column in NUMBER_COLUMNS)
    refuse(~(coefficient.abs() < float("inf")), "the coefficient is '{coefficient}'. Give a number, or 0.")
    refuse(rows["base_year"].notna() & ~year.isin(range(1000, 10000)), "'{base_year}' is not a year.")
    flags = rows["asymmetric"].str.casefold().map(_FLAGS)
    refuse(flags.isna(), "asymmetric is '{asymmetric}'. Write true or false.")
    refuse(
        rows.duplicated(["industry", "level", "input", "other"]),
        "industry {industry} has ({input}, {other}) twice. Remove one.",
    )
    return rows.assign(coefficient=coefficient.astype(float), base_year=year, asymmetric=flags.astype(bool))


def _completed(rows: pd.DataFrame) -> pd.DataFrame:
    """One level of one industry, with both triangles."""
    first = rows.iloc[0]
    what = f"{first['place']}: industry {first['industry']}, level {first['level']}: the matrix"
    asymmetric = bool(rows["asymmetric"].all())
    inputs = pd.Index(pd.unique(rows[["input", "other"]].to_numpy().ravel()))
    b = _matrix(rows).reindex(index=inputs, columns=inputs)
    if not asymmetric:
        b = b.fillna(b.T)
    for i, j in product(inputs, inputs):
        if pd.isna(b.at[i, j]):
            raise InputError(
                f"{what} lacks ({i}, {j}). Give every pair of {', '.join(inputs)}, with 0 where there is no "
                "substitution, and name an aggregate's own rows in the column level."
            )
    if not asymmetric:
        require_symmetry(b.to_numpy(), inputs, what)
    if (total := b.to_numpy().sum()) <= 0:
        raise InputError(
            f"{what} sums to {total:.4g}. That is the base year's unit cost, and must be positive."
        )
    labels = {"industry": first["industry"], "level": first["level"], "base_year": rows["base_year"].max()}
    return pairs(b, "coefficient").assign(**labels, asymmetric=asymmetric)


def _matrix(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.pivot(index="input", columns="other", values="coefficient").rename_axis(
        index=None, columns=None
    )


def pairs(matrix: pd.DataFrame, name: str) -> pd.DataFrame:
    """A square matrix with a row for each element: input, other and `name`."""
    labels = pd.DataFrame(product(matrix.index, matrix.columns), columns=["input", "other"])
    return labels.assign(**{name: matrix.to_numpy().ravel()})


def matrix_table(state: State) -> pd.DataFrame:
    parts = [
        pairs(level.function.b, "coefficient").assign(
            level=name, base_year=state.base, asymmetric=not level.function.is_symmetric
        )
        for name, level in state.levels.items()
    ]
    return pd.concat(parts, ignore_index=True)[_COLUMNS[1:]]


def read_state(rows: pd.DataFrame, industry: str, structure: Structure, base: int | None) -> State:
    """From the industry's rows of a table, which must have the levels and inputs of its accounts."""
    if rows.empty:
        raise EstimationError("the table of coefficients has no rows for it. Add them, or leave it out.")
    rows = check_coefficient_table(rows)
    for name in rows["level"].unique():
        if name not in structure:
            raise EstimationError(
                f"the table of coefficients has a level '{name}', which its study or accounts lack. "
                f"{suggest(name, structure)}"
            )
    levels: dict[str, Level] = {}
    for name, inputs in structure.items():
        own = _without_absent_inputs(rows[rows["level"] == name], inputs)
        if own.empty and name != OUTPUT and len(inputs) == 1:
            levels[name] = Level(GeneralizedLeontief(pd.DataFrame(1.0, inputs, inputs)))
        elif set(own["input"]) == set(inputs):
            b = _matrix(own).reindex(index=inputs, columns=inputs)
            levels[name] = Level(GeneralizedLeontief(b, allow_asymmetric=True))
        else:
            raise EstimationError(
                f"its accounts make {name} from {', '.join(inputs)}, and the table of coefficients from "
                f"{', '.join(own['input'].unique()) or 'nothing'}. "
                "Correct the table, or set inputs and lower."
            )
    return State(_base_year(rows, industry, base), levels)


def _without_absent_inputs(rows: pd.DataFrame, present: tuple[str, ...]) -> pd.DataFrame:
    """A model's table has the same inputs for all sectors, with zeros for those that a sector lacks."""
    kept = {*present, *rows.loc[rows["coefficient"] != 0, ["input", "other"]].to_numpy().ravel()}
    return rows[rows["input"].isin(kept) & rows["other"].isin(kept)]


def _base_year(rows: pd.DataFrame, industry: str, base: int | None) -> int:
    stated = rows["base_year"].dropna()
    if stated.empty:
        if base is None:
            raise InputError(
                f"The coefficients of industry {industry} have no base year. Set base in [leontief], or give "
                "the table a column base_year: the year in which its prices are 1."
            )
        return base
    year = int(stated.iloc[0])
    if base not in (None, year):
        raise InputError(
            f"The coefficients of industry {industry} have the base year {year}, and [leontief] says "
            f"base = {base}. Remove base; to move them to {base}, add a [[leontief.rebase]] step."
        )
    return year
