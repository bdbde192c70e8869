"""Roles for the dimensions of a file that does not name them as a tidy table does."""

from factordemand.data.guesses.draft import Draft
from factordemand.data.guesses.series import draft_adam, draft_blanks, draft_spelt_out
from factordemand.data.guesses.words import (
    suggested_measure,
    suggests_industry,
    suggests_item,
    suggests_output,
)
from factordemand.data.mapping.patterns import measure_of
from factordemand.data.mapping.roles import periods_of, with_roles
from factordemand.data.names import OUTPUT, fold, some
from factordemand.data.readers.cube import Cube, Dimension
from factordemand.data.source import DataSource
from factordemand.errors import InputError

_PLAIN = DataSource(file="draft")


def drafted(cube: Cube, sheet: str = "") -> Draft:
    """The [[data]] table for a cube. It has no entries if the file reads as it is."""
    return _Drafter(with_roles(cube, _PLAIN), sheet).finished()


class _Drafter:
    """Gives out the roles that are `lacking` to the dimensions that are `free`."""

    def __init__(self, cube: Cube, sheet: str) -> None:
        self.cube, self.sheet = cube, sheet
        self.draft = Draft()
        self.free = [dimension for dimension in cube.dimensions if not dimension.role]
        self.lacking = {"industry", "item", "measure"} - {dimension.role for dimension in cube.dimensions}
        self.is_official = cube.layout in ("px", "json-stat")

    def finished(self) -> Draft:
        if self.sheet:
            self.draft.add("sheet", value=self.sheet)
        self._period()
        self._industry()
        self._measure()
        if self.lacking and self.free and not self._patterns():
            self._item()
        self._rest()
        return self.draft

    def _give(self, role: str, dimension: Dimension) -> None:
        self.draft.add("columns", role, value=dimension.name, comment=some(dimension.categories, 2))
        self.free.remove(dimension)
        self.lacking.remove(role)

    def _fix(self, role: str, name: str, comment: str) -> None:
        self.draft.add(role, value=name, comment=comment)
        self.lacking.remove(role)

    def _period(self) -> None:
        time = next((dimension for dimension in self.cube.dimensions if dimension.role == "period"), None)
        if time is None:
            self.draft.leave("columns", "period", value="...")
            self.draft.tasks.append(
                "Name the dimension of years or quarters in columns.period; none was found."
            )
            return
        try:
            periods_of(self.cube, time)
        except InputError as error:
            if not self.lacking and not self.is_official:
                raise
            self.draft.tasks.append(str(error))

    def _industry(self) -> None:
        named = [dimension for dimension in self.free if any(map(suggests_industry, dimension.names))]
        if "industry" in self.lacking and named:
            self._give("industry", named[0])

    def _measure(self) -> None:
        if "measure" in self.lacking and (
            measure := measure_of(self.sheet, _PLAIN) or suggested_measure(self.sheet)
        ):
            self._fix("measure", measure, "by the sheet's name")
        dimension = next((each for each in self.cube.dimensions if each.role == "measure"), None)
        if "measure" in self.lacking:
            dimension = next((each for each in self.free if _holds_measures(each)), None)
            if dimension:
                self._give("measure", dimension)
        if dimension is None or all(measure_of(label, _PLAIN) for label in dimension.labels):
            return
        guesses = {
            code: _measure_in(label) for code, label in zip(dimension.codes, dimension.labels, strict=True)
        }
        for (code, measure), label in zip(guesses.items(), dimension.labels, strict=True):
            (self.draft.add if measure else self.draft.leave)(
                "rename", "measure", code, value=measure or "...", comment=label
            )
        usable = [code for code, measure in guesses.items() if measure]
        if not usable:
            self.draft.tasks.append(
                f"Under rename.measure, say which of '{dimension.name}' is price, quantity and value."
            )
        elif len(usable) < len(guesses):
            self.draft.add("select", dimension.name, value=usable)

    def _patterns(self) -> bool:
        """Whether a dimension of series' names took on the roles that are left."""
        for dimension in self.free:
            roles = set(self.lacking)
            if len(roles) == 3 and draft_adam(self.draft, dimension.codes):
                break
            if len(roles) > 1 and draft_spelt_out(self.draft, dimension.codes, roles):
                break
            roles.discard("industry")
            if len(roles) > 1 and draft_spelt_out(self.draft, dimension.codes, roles):
                break
        else:
            if self.is_official or "measure" not in self.lacking:
                return False
            dimension, roles = max(self.free, key=lambda each: len(each.codes)), set(self.lacking)
            draft_blanks(self.draft, dimension.codes, roles)
        self.free.remove(dimension)
        self.lacking -= roles
        return True

    def _item(self) -> None:
        if "item" not in self.lacking:
            return
        dimension = max(
            self.free,
            key=lambda each: (sum(map(suggests_item, each.labels)) / len(each.labels), len(each.labels)),
        )
        if len(self.free) > 1 and not any(map(suggests_item, dimension.labels)):
            return
        self._give("item", dimension)
        outputs = [
            code
            for code, label in zip(dimension.codes, dimension.labels, strict=True)
            if suggests_output(label)
        ]
        if len(outputs) == 1 and fold(outputs[0]) != OUTPUT:
            self.draft.add("rename", "item", outputs[0], value=OUTPUT)
        elif len(outputs) != 1:
            self.draft.leave("rename", "item", "<code of gross output>", value=OUTPUT)
        if not all(map(suggests_item, dimension.labels)):
            self.draft.leave("select", dimension.name, value=list(dimension.codes[:30]))
            self.draft.tasks.append(
                f"Under select, keep only output and the inputs of '{dimension.name}': "
                f"a total that is left in "
                "would count as one more input. Under rename.item, call gross output 'output'."
            )

    def _rest(self) -> None:
        """Blanks for the roles that no guess filled, and for the dimensions that are left over."""
        varied = [dimension for dimension in self.free if len(dimension.codes) > 1]
        if "industry" in self.lacking and not varied:
            self._fix("industry", self.sheet or "total", "the file names no industry")
        elif self.lacking == {"industry"} and len(varied) == 1:
            self._give("industry", varied.pop())
        for role in sorted(self.lacking):
            choices = some(repr(dimension.name) for dimension in self.free)
            if choices:
                self.draft.leave("columns", role, value="...", comment=f"one of {choices}")
            self.draft.leave(role, value="...", comment="if the whole file has one and the same")
            by_column = f"columns.{role} (one of {choices}) or " if choices else ""
            self.draft.tasks.append(f'Tell the {role}, by {by_column}{role} = "..." for the whole file.')
        for dimension in varied if self.is_official or self.lacking else ():
            self.draft.leave(
                "select", dimension.name, value=dimension.codes[0], comment=some(dimension.categories, 4)
            )
            self.draft.tasks.append(
                f"Choose one category of '{dimension.name}' under select, unless you give it a role."
            )


def _measure_in(label: str) -> str | None:
    return measure_of(label, _PLAIN) or suggested_measure(label)


def _holds_measures(dimension: Dimension) -> bool:
    """Some labels tell a measure, and no measure is told twice, as it is where they also tell the item."""
    measures = list(filter(None, map(_measure_in, dimension.labels)))
    return 2 * len(measures) >= len(dimension.labels) and len(measures) == len(set(measures))
