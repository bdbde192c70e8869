"""Reads an export back as its target tool would, and solves it. It shares no code with the package.

The parser is strict: it refuses what one of the tools refuses or reads in a way of its own, such as two
operators in a row, a minus before a power, or a lag on a bracket.
"""

import json
import math
import re
from dataclasses import dataclass

import pandas as pd

NAME = r"[a-z][a-z0-9_]*"


class Parser:
    """Lower-case text to a function of `get(name, lag)`."""

    def __init__(self, text, power):
        self.tokens = re.findall(rf"\d+(?:\.\d+)?|{NAME}|\*\*|\S", text)[::-1]
        self.power = power

    def parse(self):
        function = self.sum()
        assert not self.tokens, f"unexpected {self.tokens[-1]}"
        return function

    def takes(self, *tokens):
        return self.tokens.pop() if self.tokens and self.tokens[-1] in tokens else None

    def expect(self, *tokens):
        for token in tokens:
            assert self.takes(token), f"expected {token}"

    def sum(self):
        negated = self.takes("-")
        terms = [(-1 if negated else 1, self.product(negated))]
        while sign := self.takes("+", "-"):
            terms.append((1 if sign == "+" else -1, self.product()))
        return lambda get: sum(sign * term(get) for sign, term in terms)

    def product(self, negated=False):
        factors = [("*", self.factor(negated))]
        while operator := self.takes("*", "/"):
            factors.append((operator, self.factor()))
        return lambda get: math.prod(f(get) if operator == "*" else 1 / f(get) for operator, f in factors)

    def factor(self, negated=False):
        base = self.atom()
        if not self.takes(self.power):
            return base
        assert not negated, "a minus before a power is ambiguous"
        exponent = self.atom()
        return lambda get: math.pow(base(get), exponent(get))

    def bracket(self, *opening):
        self.expect("(", *opening)
        inner = self.sum()
        self.expect(")")
        return inner

    def conditional(self, opening, *separators):
        """TROLL's IF (a == 0) THEN b ELSE c, and EViews' @recode(a = 0, b, c)."""
        self.expect(*opening)
        parts = []
        for tokens in separators:
            parts.append(self.sum())
            self.expect(*tokens)
        return lambda get: parts[1](get) if parts[0](get) == 0 else parts[2](get)

    def atom(self):
        if self.tokens[-1] == "(":
            return self.bracket()
        token = self.tokens.pop()
        if token == "if" and self.power == "**":
            return self.conditional(["("], ["=", "=", "0", ")", "then"], ["else"], [])
        if token == "@" and self.power == "^":
            return self.conditional(["recode", "("], ["=", "0", ","], [","], [")"])
        if token[0].isdigit():
            return lambda get: float(token)
        if token in ("log", "exp"):
            inner = self.bracket()
            return lambda get: getattr(math, token)(inner(get))
        if token == "dlog":
            inner = self.bracket()
            return lambda get: math.log(inner(get)) - math.log(inner(earlier(get)))
        if token == "del":
            inner = self.bracket("1", ":")
            return lambda get: inner(get) - inner(earlier(get))
        assert re.fullmatch(NAME, token), f"unexpected {token}"
        lag = 0
        if self.takes("("):
            self.expect("-")
            lag = int(self.tokens.pop())
            self.expect(")")
        return lambda get: get(token, lag)


def earlier(get):
    return lambda name, lag: get(name, lag + 1)


def solved_for(name, form, right):
    if form == "dlog":
        return lambda get: get(name, 1) * math.exp(right(get))
    return (lambda get: math.exp(right(get))) if form == "log" else right


def equation(text, power="**"):
    left, right = (side.strip() for side in text.split("=", 1))
    left = re.sub(rf"del\(1: log\(({NAME})\)\)", r"dlog(\1)", left)
    form, name, bare = re.fullmatch(rf"(d?log)\(({NAME})\)|({NAME})", left).groups()
    return name or bare, solved_for(name or bare, form, Parser(right, power).parse())


def adjusted(level, addfactor, relative, switch, fixed):
    def value(get):
        free = level(get) * (1 + get(addfactor, 0)) if relative else level(get) + get(addfactor, 0)
        return (1 - get(switch, 0)) * free + get(switch, 0) * get(fixed, 0)

    return value


@dataclass
class Delivered:
    """`bank` has lower-case names and periods."""

    equations: dict
    bank: pd.DataFrame
    start: str
    end: str

    def solve(self, bank=None):
        """By Gauss-Seidel from the period before, so that the bank's own solution is never used."""
        bank = self.bank if bank is None else bank
        series = {name: values.tolist() for name, values in bank.items()}
        for row in range(bank.index.get_loc(self.start), bank.index.get_loc(self.end) + 1):

            def get(name, lag, row=row):
                assert lag <= row, "a lag before the databank"
                assert math.isfinite(series[name][row - lag]), f"{name} is missing"
                return series[name][row - lag]

            for name in self.equations:
                before = series[name][row - 1]
                series[name][row] = before if math.isfinite(before) else 1.0
            for _ in range(500):
                change = 0.0
                for name, level in self.equations.items():
                    old, series[name][row] = series[name][row], level(get)
                    change = max(change, abs(series[name][row] - old) / max(abs(old), 1))
                if change < 1e-14:
                    break
            assert change < 1e-12, f"no convergence in {bank.index[row]}"
        return pd.DataFrame(series, bank.index)


def code_of(path, mark):
    lines = path.read_text(encoding="utf-8").lower().splitlines()
    return "\n".join(line for line in lines if not line.startswith(mark))


def span_of(path):
    return re.search(r"can be solved from (\w+) to (\w+)", path.read_text(encoding="utf-8").lower()).groups()


def lower(bank):
    bank = bank.rename(index=lambda period: str(period).lower(), columns=str.lower).map(float)
    assert bank.columns.is_unique
    return bank


def columns_bank(folder):
    return lower(pd.read_csv(folder / "databank.csv", index_col=0, dtype=str))


def formulas(path, mark):
    *statements, rest = code_of(path, mark).split("$")
    assert not rest.strip()
    for statement in statements:
        code, text = re.fullmatch(r"\s*frml (\S+)\s(.*)", statement, re.DOTALL).groups()
        yield code, *equation(text)


def read_frml(folder):
    equations = {}
    for code, y, level in formulas(folder / "model.frm", "//"):
        addfactor = None if code == "_i" else {"jrd": f"jr{y}", "j_d": f"j{y}"}[code[2:]]
        equations[y] = (
            adjusted(level, addfactor, code.endswith("jrd"), f"d{y}", f"z{y}") if addfactor else level
        )
    rows = pd.read_csv(folder / "databank.csv", sep=";", index_col=0, na_values="M", dtype=str)
    assert rows.index.name is None
    commands = r"\s*option freq ([aq]);\ntime \w+ \w+;\nmodel model.frm;\nread <csv> databank.csv;\n"
    frequency, *span = re.fullmatch(
        rf"{commands}time (\w+) (\w+);\nsim;", code_of(folder / "model.gcm", "//")
    ).groups()
    assert ("q" in span[0]) == (frequency == "q") and tuple(span) == span_of(folder / "model.frm")
    return Delivered(equations, lower(rows.T), *span)


def read_modelflow(folder):
    statements = filter(None, code_of(folder / "model.frm", "£").splitlines())
    assert all(line.endswith("$") for line in statements), "ModelFlow needs a formula on one line"
    equations = {}
    for code, y, level in formulas(folder / "model.frm", "£"):
        addfactor = {"<i>": None, "<jr,exo>": f"{y}_jr", "<j,exo>": f"{y}_j"}[code]
        equations[y] = adjusted(level, addfactor, "jr" in code, f"{y}_d", f"{y}_x") if addfactor else level
    return Delivered(equations, columns_bank(folder), *span_of(folder / "model.frm"))


def read_troll(folder):
    layout = (
        r"\s*usemod; modedit;\s*addsym\s+endogenous(.*?),\s*exogenous(.*?),\s*;\s*addeq bottom\s([^,].*),\s*;"
    )
    text = code_of(folder / "model.inp", "//")
    endogenous, exogenous, body = re.fullmatch(rf"{layout}\s*filemod \w+;", text, re.DOTALL).groups()
    equations = dict(equation(entry.split(":", 1)[1]) for entry in body.split(","))
    assert [entry.split(":")[0].strip() for entry in body.split(",")] == list(equations) == endogenous.split()
    series = {}
    for entry in (folder / "databank.frm").read_text().split("USER: x x DATAFILE: x ")[1:]:
        name, heading, *lines = entry.splitlines()
        per, year, part, count = map(int, re.findall(r"(?:PER|YEAR|FRAC|NOBS): (\d+)", heading))
        periods = pd.period_range(pd.Period(f"{year}Q{part}" if per == 4 else str(year)), periods=count)
        series[name] = pd.Series([float(value) for value in " ".join(lines).split()], periods)
    bank = lower(pd.DataFrame(series))
    assert sorted(bank) == sorted(endogenous.split() + exogenous.split())
    return Delivered(equations, bank, *span_of(folder / "model.inp"))


def read_eviews(folder):
    include, declaration, *appended, sample, solve = filter(
        None, code_of(folder / "model.prg", "'").split("\n")
    )
    model = declaration.removeprefix("model ")
    assert solve == f"{model}.solve"
    texts = (re.fullmatch(rf"{model}\.append (?:@identity )?(.*)", line)[1] for line in appended)
    create, *lines = filter(None, code_of(folder / include.removeprefix("include .\\"), "'").split("\n"))
    _, frequency, first, last = create.split()
    series = {}
    for declared, filled in zip(lines[::2], lines[1::2], strict=True):
        name = re.fullmatch(rf"series ({NAME})", declared)[1]
        values = filled.removeprefix(f"{name}.fill ").split(", ")
        series[name] = [math.nan if value == "na" else float(value) for value in values]
    bank = pd.DataFrame(series, pd.period_range(first, last, freq={"a": "Y", "q": "Q"}[frequency]))
    return Delivered(dict(equation(text, "^") for text in texts), lower(bank), *sample.split()[1:])


def key_of(variable):
    return ":".join(variable[part] for part in ("role", "item") if part in variable)


def json_value(node, names, get):
    if not isinstance(node, dict):
        return node
    if "role" in node:
        return get(names[key_of(node)], node.get("lag", 0))
    if "coefficient" in node:
        return node["value"]
    ((kind, inner),) = node.items()
    if isinstance(inner, list):
        values = [json_value(operand, names, get) for operand in inner]
        return {"sum": sum, "product": math.prod, "power": lambda pair: math.pow(*pair)}[kind](values)
    unary = {"log": math.log, "exp": math.exp, "minus": lambda x: -x, "over": lambda x: 1 / x}
    return unary[kind](json_value(inner, names, get))


def json_equation(entry, names):
    key, right = key_of(entry["variable"]), entry["right"]
    if entry["behavioural"]:
        right = {"sum": [right, {"role": "addfactor", "item": key}]}
    level = solved_for(names[key], entry["form"], lambda get: json_value(right, names, get))
    if not entry["behavioural"]:
        return names[key], level
    switch, fixed = names[f"switch:{key}"], names[f"exogenised_value:{key}"]
    return names[key], lambda get: get(fixed, 0) if get(switch, 0) else level(get)


def read_json(folder):
    document, equations = json.loads((folder / "model.json").read_text()), {}
    for block in document["blocks"]:
        names = {key: name.lower() for key, name in block["names"].items()}
        equations.update(json_equation(entry, names) for entry in block["equations"])
    return Delivered(equations, columns_bank(folder), *(period.lower() for period in document["solvable"]))


READERS = {
    "frml": read_frml,
    "modelflow": read_modelflow,
    "troll": read_troll,
    "eviews": read_eviews,
    "json": read_json,
}
