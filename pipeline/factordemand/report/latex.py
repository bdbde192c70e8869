"""Tables as a LaTeX document, from which each can be copied."""

from collections.abc import Iterator, Sequence

from factordemand.report.latex_text import latex_text
from factordemand.report.page import Masthead
from factordemand.report.table import Table, groups

_PREAMBLE = r"""\documentclass[a4paper,10pt]{article}
\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage[margin=18mm,includefoot]{geometry}
\usepackage{array,booktabs,longtable}
\setlength{\tabcolsep}{4pt}
\setlength{\LTcapwidth}{\textwidth}"""

# In points, at \footnotesize: the line, a generous character, and the space between two columns.
_LINE, _CHARACTER, _GAP = 494.0, 4.7, 8.0
_NARROWEST_PROSE, _WIDEST_TEXT = 22, 26


def document(sections: Sequence[tuple[str, Sequence[Table]]], masthead: Masthead) -> str:
    lines = [
        _PREAMBLE,
        r"\begin{document}",
        rf"\begin{{center}}{{\Large {latex_text(masthead.title)}\par}}\medskip",
        rf"{latex_text(masthead.kind)}. {latex_text(masthead.credit)}\end{{center}}",
    ]
    for heading, tables in sections:
        lines += [rf"\section*{{{latex_text(heading)}}}"] if tables else []
        for table in tables:
            parts = list(_parts(table))
            for number, columns in enumerate(parts, start=1):
                title = table.title + f", part {number} of {len(parts)}" * (len(parts) > 1)
                lines += _longtable(table, columns, title + " (synthetic data)" * masthead.synthetic)
    return "\n".join([*lines, r"\end{document}", ""])


def _is_wrapped(table: Table, column: int) -> bool:
    limit = _NARROWEST_PROSE if table.headings[column].style.kind == "prose" else _WIDEST_TEXT
    return table.widths[column] > limit


def _least_width(table: Table, columns: Sequence[int]) -> float:
    return sum(
        _GAP + _CHARACTER * (_NARROWEST_PROSE if _is_wrapped(table, i) else table.widths[i]) for i in columns
    )


def _parts(table: Table) -> Iterator[list[int]]:
    """A table that is too wide is cut into parts, each with the columns that name the rows."""
    stub = list(range(table.stub))
    units: list[list[int]] = []
    for column in range(table.stub, len(table.headings)):
        group = table.headings[column].group
        together = units and group and group == table.headings[column - 1].group
        if together and _least_width(table, [*stub, *units[-1], column]) <= _LINE:
            units[-1].append(column)
        else:
            units.append([column])
    part: list[int] = []
    for unit in units:
        if part and _least_width(table, [*stub, *part, *unit]) > _LINE:
            yield [*stub, *part]
            part = []
        part += unit
    yield [*stub, *part]


def _alignments(table: Table, columns: list[int]) -> str:
    """The wrapped columns share the room that is left, by their need."""
    needs = {i: _CHARACTER * (table.widths[i] - _NARROWEST_PROSE) for i in columns if _is_wrapped(table, i)}
    granted = min(1.0, max(_LINE - _least_width(table, columns), 0.0) / (sum(needs.values()) or 1.0))
    return "".join(
        rf">{{\raggedright\arraybackslash}}p{{{_CHARACTER * _NARROWEST_PROSE + granted * needs[i]:.0f}pt}}"
        if i in needs
        else "r"
        if table.headings[i].style.is_number
        else "l"
        for i in columns
    )


def _stack(text: str, width: int, align: str) -> str:
    """A heading, on as many lines as its column needs."""
    lines: list[str] = []
    for word in text.split():
        if lines and len(lines[-1]) + len(word) < width:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    if len(lines) < 2:
        return latex_text(text)
    return (
        rf"\begin{{tabular}}[b]{{@{{}}{align}@{{}}}}" + r"\\".join(map(latex_text, lines)) + r"\end{tabular}"
    )


def _head(table: Table, columns: list[int]) -> str:
    upper, rules, start = [], "", 0
    for group, span in groups(table.headings[i] for i in columns):
        room = sum(table.widths[i] + 1 for i in columns[start : start + span])
        upper.append(rf"\multicolumn{{{span}}}{{c}}{{{_stack(group, room, 'c')}}}")
        rules += rf"\cmidrule(lr){{{start + 1}-{start + span}}}" if group else ""
        start += span
    lower = (
        _stack(table.headings[i].text, table.widths[i], "r" if table.headings[i].style.is_number else "l")
        for i in columns
    )
    lines = [" & ".join(upper) + rf" \\ {rules}"] if upper else []
    return "\n".join([r"\toprule", *lines, " & ".join(lower) + r" \\", r"\midrule"])


def _longtable(table: Table, columns: list[int], title: str) -> Iterator[str]:
    head = _head(table, columns)
    note = rf" {{\footnotesize {latex_text(table.note)}}}" if table.note else ""
    yield f"\n% {table.key}"
    yield rf"{{\footnotesize\begin{{longtable}}{{{_alignments(table, columns)}}}"
    yield rf"\caption[{{{latex_text(title)}}}]{{\textbf{{{latex_text(title)}.}}{note}}} \\"
    yield rf"{head} \endfirsthead"
    yield rf"\caption[]{{{latex_text(title)}, continued}} \\"
    yield rf"{head} \endhead"
    yield r"\bottomrule \endfoot"
    for cells, texts in zip(table.rows, table.texts, strict=True):
        written = (
            rf"\textbf{{{latex_text(texts[i])}}}" if cells[i].flagged else latex_text(texts[i])
            for i in columns
        )
        yield " & ".join(written) + r" \\"
    yield r"\end{longtable}}"
