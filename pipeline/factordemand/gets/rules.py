"""What a reduction must pass: its t-test, the backtest against the general model, and the diagnostics."""

import math
from typing import NamedTuple

from factordemand.gets.algebra import Array, Integers, take
from factordemand.gets.critical import Rises
from factordemand.gets.diagnostics import LEVEL, statistics
from factordemand.gets.kernels import compilable
from factordemand.gets.subsets import Model, Terms

# The places of the sizes in a table of critical values.
TARGET, PRESEARCH, CHOP, DIAGNOSTIC = range(4)
MEMORY_SLOTS = 61


def sizes_of_tests(alpha: float) -> tuple[float, ...]:
    """A whole lag goes only where its joint test passes even at 10%. A term with a p-value above 0.5 at the
    top of a branch leaves all of that branch."""
    return alpha, max(0.1, alpha), 0.5, LEVEL


class Rules(NamedTuple):
    """`inflation` multiplies the critical value of every F and t². The rest describes the general model."""

    rises: Rises
    inflation: float
    general: Terms
    rss: float
    df: int


@compilable
def critical_cost(rules: Rules, model: Model) -> float:
    """The rise in RSS that makes one term significant."""
    return rules.inflation * model.rss * rules.rises[TARGET, 1, model.df]


@compilable
def accepts(rules: Rules, size: int, rss: float, df: int) -> bool:
    """Whether the F-test accepts a reduction of the general model to this RSS and degrees of freedom."""
    if df <= rules.df:
        return True
    return rss < rules.rss * (1 + rules.inflation * rules.rises[size, df - rules.df, rules.df])


@compilable
def deletable(rules: Rules, model: Model, term: int) -> bool:
    """The term is insignificant, and the model without it passes the backtest."""
    cost = model.costs[term]
    return cost < critical_cost(rules, model) and accepts(rules, TARGET, model.rss + cost, model.df + 1)


@compilable
def significant_terms(rules: Rules, order: list[int], model: Model) -> Terms:
    """Those that pass their t-tests."""
    terms, limit = 0, critical_cost(rules, model)
    for term in order:
        if not model.costs[term] < limit:
            terms |= 1 << term
    return terms & model.terms


class Gate(NamedTuple):
    """The diagnostics as a test on reductions. An `ar_order` of 0 turns them off.

    `rows` picks from `variables` the held ones, the candidates and y. `memory` has, in the slot that a set
    of rows maps to, that set and the tests that it fails; searches on the same variables share it.
    """

    variables: Array
    rows: Integers
    held: int
    ar_order: int
    memory: Integers


@compilable
def failed_tests(gate: Gate, rises: Rises, terms: Terms) -> int:
    """A bit for each test that the model fails, in the order of their names."""
    if not gate.ar_order:
        return 0
    rows, key = [0][:0], 1 << len(gate.variables) - 1
    for place in range(len(gate.rows) - 1):
        if place < gate.held or terms >> (place - gate.held) & 1:
            rows.append(int(gate.rows[place]))
            key |= 1 << rows[-1]
    slot = 2 * (key % MEMORY_SLOTS)
    if gate.memory[slot] != key:
        failed, bit = 0, 1
        for statistic, q, df in statistics(gate.variables[-1], take(gate.variables, rows), gate.ar_order):
            if statistic > (rises[DIAGNOSTIC, q, df] * df / q if df else -2 * math.log(LEVEL)):
                failed |= bit
            bit *= 2
        gate.memory[slot], gate.memory[slot + 1] = key, failed
    return int(gate.memory[slot + 1])


@compilable
def congruent(gate: Gate, rules: Rules, terms: Terms) -> bool:
    """Whether the model fails no test but those that the general model fails too."""
    if terms == rules.general:
        return True
    failed = failed_tests(gate, rules.rises, terms)
    return failed == 0 or failed & ~failed_tests(gate, rules.rises, rules.general) == 0
