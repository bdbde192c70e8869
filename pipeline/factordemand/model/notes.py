"""What a simulation tells its user: what it assumed, and which paths not to believe."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from factordemand.errors import InputError
from factordemand.model import roles
from factordemand.model.addressing import growth_rates, shock_words
from factordemand.model.block import Block, Future, inputs_of
from factordemand.model.calendar import as_period
from factordemand.model.continuation import projected_addfactors
from factordemand.model.expression import Variable
from factordemand.model.growth import OBSERVED_ROLES
from factordemand.model.program import program_of
from factordemand.model.run import Paths, Timing
from factordemand.model.runaway import runaways
from factordemand.model.scenario import Scenario

MOST_LISTED = 12
SMALLEST_JUMP = 0.05
LARGE_DRIFT = 0.1


def listed(names: Iterable[str]) -> str:
    names = list(dict.fromkeys(names))
    more = len(names) - MOST_LISTED
    return ", ".join(names[:MOST_LISTED]) + f" and {more} more" * (more > 0)


def assumptions(
    blocks: Sequence[Block],
    scenario: Scenario,
    timings: Mapping[str, Timing],
    given: Mapping[str, pd.DataFrame],
) -> Iterator[str]:
    moved: dict[pd.Period, list[str]] = {}
    for industry, timing in timings.items():
        if scenario.start is not None and timing.start != as_period(scenario.start, timing.start):
            moved.setdefault(timing.start, []).append(industry)
    for start, industries in moved.items():
        yield f"The data allow a start in {start}, not {scenario.start}, for: {', '.join(industries)}."
    if early := [code for code, levels in given.items() if levels.index.min() < timings[code].start]:
        yield f"Paths before the first simulated period are not used, for: {', '.join(early)}."
    yield from _on_later_data(blocks, scenario, timings)
    projected = [block for block in blocks if timings[block.industry].end > block.data.index[-1]]
    for block in projected:
        _require_paths(block, scenario, timings[block.industry], given.get(block.industry))
    if not projected and (scenario.growth or scenario.industries):
        yield "The growth rates have no effect: they hold after the data, which the simulation ends in."
    if flat := dict.fromkeys(k for b in projected for k in _left_flat(b, scenario, given.get(b.industry))):
        yield f"Without a growth rate or a path, these stay at their last values: {', '.join(flat)}."
    if scenario.projected_addfactors:
        yield from _on_addfactors(projected, scenario, timings)
    for shock in scenario.shocks:
        concerned = [block for block in blocks if shock.concerns(block.industry)]
        if not any(shock.variable in shock_words(program_of(block)) for block in concerned):
            yield f"The shock to {shock.variable} reaches none of the chosen industries."
        if shock.percent is not None and Variable.of(shock.variable).role in roles.RATE_ROLES:
            yield (
                f"The shock to {shock.variable} is {shock.percent:g} per cent of the rate itself. For "
                f"percentage points, give `points`, or --shock {shock.variable}={shock.percent:g}pp."
            )
    if "expectations" not in scenario.hold and _shocks_investment_prices(blocks, scenario):
        yield (
            "A rise in an investment price raises expected capital gains, and can lower the user cost at "
            "first. --hold expectations keeps them on the reference path."
        )
    stated = {*(s.variable for s in scenario.shocks), *(key for path in given.values() for key in path)}
    if roles.VALUE_ADDED.key in stated and roles.OUTPUT.key not in {*stated, *scenario.growth}:
        yield "Value added is given, and output is not. The inputs follow output, so give that too."


def _shocks_investment_prices(blocks: Sequence[Block], scenario: Scenario) -> bool:
    return any(
        program.variables[slot].role == "investment_price"
        for program in map(program_of, blocks)
        for shock in scenario.shocks
        for slot in shock_words(program).get(shock.variable, ())
    )


def _on_later_data(
    blocks: Sequence[Block], scenario: Scenario, timings: Mapping[str, Timing]
) -> Iterator[str]:
    remarks: dict[str, list[str]] = {}
    for block in blocks:
        timing, first, last = timings[block.industry], block.sample_end + 1, block.data.index[-1]
        if first <= min(last, timing.end):
            how = (
                f"with their residuals as add-factors (start in {first} to compare the model with them)"
                if timing.follows_data(block, scenario)
                else "without add-factors"
            )
            remark = f"The data for {_span(first, last)} lie after the estimation sample, and are used {how}"
            remarks.setdefault(remark, []).append(block.industry)
        if block.ragged_edge is not None and timing.end > last:
            how = (
                "Output and prices are used where they are known, and the inputs are simulated"
                if roles.OUTPUT.key not in block.ragged_edge or not timing.follows_data(block, scenario)
                else "What is known is used, inputs along with output by their add-factors, and the rest is "
                "simulated"
            )
            remark = f"The data for {_span(last + 1, block.ragged_edge.index[-1])} are not complete. {how}"
            remarks.setdefault(remark, []).append(block.industry)
    for remark, codes in remarks.items():
        yield f"{remark}." if len(codes) == len(blocks) else f"{remark}, for: {listed(codes)}."


def _span(first: pd.Period, last: pd.Period) -> str:
    return str(first) if first == last else f"{first} to {last}"


def _on_addfactors(
    blocks: Sequence[Block], scenario: Scenario, timings: Mapping[str, Timing]
) -> Iterator[str]:
    static = [block for block in blocks if projected_addfactors(block, static=True)]
    if any(timings[block.industry].meets_data(block, scenario) for block in static):
        yield (
            "Static equations keep their last residuals, so that the projection starts from the data. "
            "The scenario's projected_addfactors = false leaves them out."
        )
    if inputs := [item for block in blocks for item in projected_addfactors(block, static=False)]:
        yield (
            f"After the data, the run's own add-factors are used for: {listed(inputs)}. "
            "The scenario's projected_addfactors = false leaves them out."
        )


def _require_paths(block: Block, scenario: Scenario, timing: Timing, given: pd.DataFrame | None) -> None:
    """Nothing is assumed of an own regressor."""
    program, last = program_of(block), block.data.index[-1]
    stated = {program.keys[slot] for slot in growth_rates(program, scenario)}
    stated |= set() if given is None else set(given[given.index > last].dropna(axis=1, how="all").columns)
    if block.ragged_edge is not None:
        stated |= set(block.ragged_edge.reindex([timing.end]).dropna(axis=1).columns)
    for variable in program.exogenous:
        if block.future.get(variable.key, Future()).provisional and variable.key not in stated:
            raise InputError(
                f"Industry {block.industry}: the regressor '{variable.item}' has no path after the data. "
                f'Give "{variable.key}" a growth rate or a path in the scenario, or set `future` or '
                "`future_growth` in its table of `regressors` in the study."
            )


def _left_flat(block: Block, scenario: Scenario, given: pd.DataFrame | None) -> list[str]:
    program = program_of(block)
    moving = {*block.future, *(program.keys[slot] for slot in growth_rates(program, scenario))}
    moving |= set() if given is None else set(given.dropna(axis=1, how="all").columns)
    return [v.key for v in program.exogenous if v.role in OBSERVED_ROLES and v.key not in moving]


def warnings(solved: Sequence[Paths]) -> Iterator[str]:
    """A line for each input that runs away by its own equation: on the reference path, or when shocked."""
    yield from _drifting_user_costs(solved)
    for paths in solved:
        found: dict[str, str] = {}
        for frame, held, where in (
            (paths.shocked, paths.held, " under the shock"),
            (paths.reference, paths.exogenised, ""),
        ):
            if frame is None or held is None:
                continue
            for item, how in runaways(paths.block, np.asarray(frame, dtype=float), frame.index[-1]):
                if not held[roles.quantity(item).key].iloc[-1]:
                    found[item] = f"Warning: industry {paths.block.industry}, {item} runs away{where}: {how}."
        yield from found.values()
        yield from _jumps(paths)


def _jumps(paths: Paths) -> Iterator[str]:
    """A fast equation closes at once a gap that the last data left open, as later data often do."""
    count = len(paths.actual)
    if not 1 < count < len(paths.reference):
        return
    for item in inputs_of(paths.block):
        key, desired = roles.quantity(item).key, roles.desired(item).key
        if desired not in paths.reference or paths.exogenised[key].iloc[count]:
            continue
        logs = np.log(paths.reference[[key, desired]].to_numpy()[: count + 1])
        step, gap = logs[-1, 0] - logs[-2, 0], logs[-2, 0] - logs[-2, 1]
        largest = max(np.abs(np.diff(np.log(paths.actual[key].to_numpy()))).max(), SMALLEST_JUMP)
        if step * gap < 0 and min(abs(step), abs(gap)) > largest:
            yield (
                f"Warning: industry {paths.block.industry}, {item} moves {np.expm1(step):+.0%} in "
                f"{paths.reference.index[count]}, more than in any period of the data, since it starts "
                f"{np.expm1(gap):+.0%} from its desired level. An add-factor can smooth that."
            )


def _drifting_user_costs(solved: Iterable[Paths]) -> Iterator[str]:
    """Interest is nominal, so a projection with other inflation than the data's has another real rate."""
    changes: dict[str, float] = {}
    for paths in solved:
        ends = paths.reference.iloc[len(paths.actual) - 1 :]
        for item in (v.item for v in program_of(paths.block).variables if v.role == "investment_price"):
            if len(ends) > 1:
                rate = ends[roles.price(item).key] / ends[roles.investment_price(item).key]
                changes[item] = max(rate.iloc[-1] / rate.iloc[0] - 1, changes.get(item, 0.0), key=abs)
    if large := [f"{item} {change:+.0%}" for item, change in changes.items() if abs(change) > LARGE_DRIFT]:
        yield (
            f"On the reference path, user costs move against their investment prices: {listed(large)}. The "
            "interest rate is nominal, so see that it fits the growth of those prices."
        )
