"""Tables as a LaTeX document, from which each can be copied."""

import textwrap
from collections.abc import Iterator, Sequence

from factordemand.report.latex_text import latex_text
from factordemand.report.page import Masthead
from factordemand.report.table import Table, groups, words

_MARGINS = "hmargin=18mm,vmargin=13mm,includefoot"
_PACKAGES = r"""\usepackage[T1]{fontenc}
\usepackage[utf8]{inputenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage{array,booktabs,longtable}
\setlength{\tabcolsep}{4pt}
\setlength{\LTcapwidth}{\textwidth}"""

# In points: a line of A4 either way up, a generous character at \footnotesize, and the gap between columns.
_UPRIGHT, _SIDEWAYS, _CHARACTER, _GAP = 494.0, 742.0, 4.6, 8.0
# In characters.
_NARROWEST_PROSE, _WIDEST_TEXT = 22, 44

Chapters = Sequence[tuple[str, Sequence[Table]]]


def document(chapters: Chapters, masthead: Masthead) -> str:
    """The pages lie sideways if a table needs it."""
    everything = [table for _, tables in chapters for table in tables]
    upright = all(_least_width(table, range(len(table.headings))) <= _UPRIGHT for table in everything)
    line = _UPRIGHT if upright else _SIDEWAYS
    sections = []
    for heading, tables in (chapter for chapter in chapters if chapter[1]):
        lines = [rf"\section*{{{latex_text(heading)}}}"]
        for table in tables:
            parts = list(_parts(table, line))
            for number, columns in enumerate(parts, start=1):
                title = table.title + f", part {number} of {len(parts)}" * (len(parts) > 1)
                lines += _longtable(table, columns, title + " (synthetic data)" * masthead.synthetic, line)
        sections.append("\n".join(lines))
    return "\n".join(
        [
            r"\documentclass[a4paper,10pt]{article}",
            rf"\usepackage[{_MARGINS}{'' if upright else ',landscape'}]{{geometry}}",
            _PACKAGES,
            r"\begin{document}",
            rf"\begin{{center}}{{\Large {latex_text(masthead.title)}\par}}\medskip",
            rf"{latex_text(masthead.kind)}. {latex_text(masthead.credit)}\end{{center}}",
            "\n\n\\clearpage\n".join(sections),
            "\\end{document}\n",
        ]
    )


def _is_wrapped(table: Table, column: int) -> bool:
    limit = _NARROWEST_PROSE if table.headings[column].style.kind == "prose" else _WIDEST_TEXT
    return table.widths[column] > limit


def _least_width(table: Table, columns: Sequence[int]) -> float:
    widths = (_NARROWEST_PROSE if _is_wrapped(table, i) else table.widths[i] for i in columns)
    return sum(_GAP + _CHARACTER * width for width in widths)


def _parts(table: Table, line: float) -> Iterator[list[int]]:
    """A table that is too wide is cut into parts, each with the columns that name the rows."""
    stub = list(range(table.stub))
    units: list[list[int]] = []
    for column in range(table.stub, len(table.headings)):
        group = table.headings[column].group
        together = units and group and group == table.headings[column - 1].group
        if together and _least_width(table, [*stub, *units[-1], column]) <= line:
            units[-1].append(column)
        else:
            units.append([column])
    part: list[int] = []
    for unit in units:
        if part and _least_width(table, [*stub, *part, *unit]) > line:
            yield [*stub, *part]
            part = []
        part += unit
    yield [*stub, *part]


def _side(table: Table, column: int) -> str:
    return "r" if table.headings[column].style.is_number else "l"


def _alignments(table: Table, columns: list[int], line: float) -> str:
    """The wrapped columns share the room that is left, by their need."""
    needs = {i: _CHARACTER * (table.widths[i] - _NARROWEST_PROSE) for i in columns if _is_wrapped(table, i)}
    granted = min(1.0, max(line - _least_width(table, columns), 0.0) / (sum(needs.values()) or 1.0))
    widths = {i: int(_CHARACTER * _NARROWEST_PROSE + granted * need) for i, need in needs.items()}
    return "".join(
        rf">{{\raggedright\arraybackslash}}p{{{widths[i]}pt}}" if i in widths else _side(table, i)
        for i in columns
    )


def _stack(text: str, width: int, side: str) -> str:
    """A heading, on as many lines as its column needs."""
    lines = textwrap.wrap(text, width, break_long_words=False, break_on_hyphens=False)
    if len(lines) < 2 or len(words(text)) < 2:
        return latex_text(text)
    body = r"\\".join(map(latex_text, lines))
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"


def _head(table: Table, columns: list[int]) -> str:
    upper, rules, start = [], "", 0
    for group, span in groups(table.headings[i] for i in columns):
        room = sum(table.widths[i] + 1 for i in columns[start : start + span])
        upper.append(rf"\multicolumn{{{span}}}{{c}}{{{_stack(group, room, 'c')}}}")
        rules += rf"\cmidrule(lr){{{start + 1}-{start + span}}}" if group else ""
        start += span
    lower = (_stack(table.headings[i].text, table.widths[i], _side(table, i)) for i in columns)
    lines = [" & ".join(upper) + rf" \\ {rules}"] if upper else []
    return "\n".join([r"\toprule", *lines, " & ".join(lower) + r" \\", r"\midrule"])


def _longtable(table: Table, columns: list[int], title: str, line: float) -> Iterator[str]:
    head, title = _head(table, columns), latex_text(title)
    note = f" {latex_text(table.note)}" if table.note else ""
    yield f"\n% {table.key}"
    yield rf"{{\footnotesize\begin{{longtable}}{{{_alignments(table, columns, line)}}}"
    yield rf"\caption[{{{title}}}]{{\textbf{{{title}.}}{note}}} \\"
    yield rf"{head} \endfirsthead"
    yield rf"\caption[]{{{title}, continued}} \\"
    yield rf"{head} \endhead"
    yield r"\bottomrule \endfoot \endlastfoot"
    for cells, texts in zip(table.rows, table.texts, strict=True):
        written = ((latex_text(texts[i]), cells[i].flagged) for i in columns)
        yield " & ".join(rf"\textbf{{{text}}}" if flagged else text for text, flagged in written) + r" \\"
    yield r"\bottomrule \end{longtable}}"
