"""Roles for the dimensions of a file that does not name them as a tidy table does."""

from factordemand.data.guesses import words
from factordemand.data.guesses.categories import (
    PLAIN,
    draft_items,
    draft_labelled_series,
    draft_measures,
    holds_measures,
    measure_in,
)
from factordemand.data.guesses.draft import Draft
from factordemand.data.guesses.labels import determines, with_labels
from factordemand.data.guesses.series import draft_adam, draft_blanks, draft_spelt_out
from factordemand.data.mapping.patterns import measure_of
from factordemand.data.mapping.roles import periods_of, with_roles
from factordemand.data.names import OUTPUT, ROLES, some
from factordemand.data.readers.cube import Cube, Dimension
from factordemand.errors import InputError


def drafted(cube: Cube, sheet: str = "", file_words: str = "") -> Draft:
    """The [[data]] table for a cube. It has no entries if the file reads as it is.

    `file_words` are those of the file's name, which among several files may tell what each holds.
    """
    return _Drafter(with_labels(with_roles(cube, PLAIN)), sheet, file_words).finished()


class _Drafter:
    """Gives out the roles that are `lacking` to the dimensions that are `free`."""

    def __init__(self, cube: Cube, sheet: str, file_words: str) -> None:
        self.cube, self.sheet, self.file_words = cube, sheet, file_words
        self.draft = Draft()
        self.free = cube.having(None)
        self.lacking = {"industry", "item", "measure"} - {dimension.role for dimension in cube.dimensions}
        self.keys = [dimension for dimension in cube.dimensions if dimension.role in ROLES]

    def finished(self) -> Draft:
        if self.sheet:
            self.draft.add("sheet", value=self.sheet)
        self._period()
        self._industry()
        self._lone_value()
        self._labelled_series()
        self._measure()
        if self.lacking and self.free and not self._patterns():
            self._item()
        self._by_title()
        self._by_file_name()
        self._rest()
        return self.draft

    def _give(self, role: str, dimension: Dimension) -> None:
        self.draft.add("columns", role, value=dimension.name, comment=some(dimension.categories, 2))
        self._use(dimension, {role})

    def _use(self, dimension: Dimension, roles: set[str]) -> None:
        self.free.remove(dimension)
        self.keys.append(dimension)
        self.lacking -= roles

    def _fix(self, role: str, name: str, comment: str) -> None:
        self.draft.add(role, value=name, comment=comment)
        self.lacking.remove(role)

    def _period(self) -> None:
        times = self.cube.having("period")
        if not times:
            self.draft.leave("columns", "period", value="...")
            self.draft.tasks.append(
                "Name the dimension of years or quarters in columns.period; none was found."
            )
            return
        try:
            periods_of(self.cube, times[0])
        except InputError as error:
            if not self.lacking and not self.cube.is_official:
                raise
            self.draft.tasks.append(str(error))

    def _industry(self) -> None:
        named = [dimension for dimension in self.free if any(map(words.suggests_industry, dimension.names))]
        if "industry" in self.lacking and named:
            self._give("industry", named[0])

    def _unnamed_industry(self) -> None:
        """Codes with descriptions that are no items, or the key column beside a row of series' names."""
        for dimension in self.free if "industry" in self.lacking else ():
            is_key = self.cube.layout == "series_in_columns" and not dimension.name.startswith("series")
            is_described = len(dimension.names) > 1 and not self.cube.is_official
            items = sum(map(words.suggests_item, dimension.labels))
            industries = sum(map(words.names_an_industry, dimension.labels))
            is_likely = is_key or is_described or 10 * industries > len(dimension.labels)
            has_items = 2 * items >= len(dimension.labels) or any(
                map(words.suggests_output, dimension.labels)
            )
            if is_likely and len(dimension.codes) > 1 and not has_items:
                self._give("industry", dimension)
                return

    def _lone_value(self) -> None:
        """A long table's one column called value holds quantities too, if another column says so."""
        is_lone = any(each.role == "measure" and each.codes == ("value",) for each in self.keys)
        for dimension in self.free if is_lone and self.cube.layout == "tidy" else ():
            measures = {measure for _, measure in filter(None, map(words.suggested_series, dimension.labels))}
            if holds_measures(dimension):
                measures.update(filter(None, map(measure_in, dimension.labels)))
            if measures > {"value"}:
                self.lacking.add("measure")

    def _labelled_series(self) -> None:
        others_tell_industry = "industry" not in self.lacking or len(self.free) > 1
        is_needed = self.lacking >= {"item", "measure"} and not any(map(holds_measures, self.free))
        for dimension in self.free if is_needed and others_tell_industry else ():
            if draft_labelled_series(self.draft, dimension):
                self._use(dimension, {"item", "measure"})
                return

    def _measure(self) -> None:
        if "measure" in self.lacking and (measure := measure_in(self.sheet)):
            self._fix("measure", measure, "by the sheet's name")
        dimension = next(iter(self.cube.having("measure")), None)
        if "measure" in self.lacking and (dimension := next(filter(holds_measures, self.free), None)):
            self._give("measure", dimension)
        if dimension:
            draft_measures(self.draft, dimension)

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
            self._unnamed_industry()
            varied = [each for each in self.free if len(each.codes) > 1]
            is_databank = not self.cube.is_official and self.cube.layout != "tidy"
            if not (is_databank and varied and "measure" in self.lacking):
                return False
            dimension, roles = max(varied, key=lambda each: len(each.codes)), set(self.lacking)
            if roles == {"item", "measure"} and all(map(words.suggests_item, dimension.labels)):
                return False
            draft_blanks(self.draft, dimension.codes, roles)
        self._use(dimension, roles)
        return True

    def _item(self) -> None:
        def merit(dimension: Dimension) -> tuple[float, int]:
            count = len(dimension.labels)
            return sum(map(words.suggests_item, dimension.labels)) / count, count

        dimension = max(self.free, key=merit, default=None) if "item" in self.lacking else None
        if dimension and (len(self.free) == 1 or merit(dimension)[0]):
            self._give("item", dimension)
            draft_items(self.draft, dimension)

    def _by_title(self) -> None:
        """A table of one series may name it above the heading."""
        lines = [*self.cube.title.splitlines(), self.sheet]
        items = {line[0] for line in map(words.transaction, lines) if line}
        items |= {OUTPUT} if any(map(words.suggests_output, lines)) else set()
        measures = set(filter(None, map(words.suggested_measure, lines)))
        is_one_series = all(len(each.codes) == 1 for each in self.free)
        for role, found in (("item", items), ("measure", measures)):
            if role in self.lacking and len(found) == 1 and is_one_series and not self.cube.is_official:
                self._fix(role, found.pop(), "by the title")

    def _by_file_name(self) -> None:
        """As in labour_value.csv, or 'Output, current prices.xlsx'."""
        if any(len(each.codes) > 1 for each in self.free) and "industry" not in self.lacking:
            return
        text, parts = self.file_words, self.file_words.split()
        measures = {measure_in(text)} - {None} or {measure_of(part, PLAIN) for part in parts}
        items = {line[0]} if (line := words.transaction(text)) else set()
        items = items or {
            OUTPUT if words.suggests_output(part) else part for part in parts if words.suggests_item(part)
        }
        for role, found in (("item", items), ("measure", set(filter(None, measures)))):
            if role in self.lacking and len(found) == 1:
                self._fix(role, found.pop(), "by the file's name")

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
        for dimension in (each for each in varied if not determines(self.keys, each)):
            self.draft.leave(
                "select", dimension.name, value=dimension.codes[0], comment=some(dimension.categories, 4)
            )
            self.draft.tasks.append(
                f"Choose one category of '{dimension.name}' under select, unless you give it a role."
            )
