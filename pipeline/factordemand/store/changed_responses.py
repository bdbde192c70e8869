"""How the model's responses differ between two runs, and which coefficients' moves are behind that."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from factordemand.data.periods import periods_per_year
from factordemand.errors import SimulationError
from factordemand.model.block import Block
from factordemand.model.responses import StepResponses, responses_under
from factordemand.model.tree import coefficient_name, coefficients_of
from factordemand.store.changes import EQUATION
from factordemand.store.run import Run

RESPONSE_YEARS = 5
_HORIZONS = ("at once", f"after {RESPONSE_YEARS} years")
_LEAST_RESPONSE = 1e-5
_LABELS = [*EQUATION, "shock", "horizon", "by_input", "by_term"]


def changed_responses(before: Run, after: Run, moves: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Per cent responses to a lasting 1% rise, in its first period and after five years.

    `importance`, which orders the rows, is the size of the change times the input's cost share. `by_input`
    and `by_term` name the coefficient whose move does most of it. The series has, for each of `moves`, the
    largest importance of a change that it makes alone. It is missing where no equation has that name.
    """
    shares = after.table("coverage").set_index(EQUATION)["mean_share"].rename("share")
    share_of, effects = shares.to_dict(), np.full(len(moves), np.nan)
    slopes: dict[tuple[str, str], dict[str, Any]] = {}
    for number, move in enumerate(moves.to_dict("records")):
        if move["slope"]:
            name = coefficient_name(move["input"], move["term"])
            slopes.setdefault((move["system"], move["industry"]), {})[name] = move | {"number": number}

    rows = []
    for system in (name for name in before.model_names if name in after.model_names):
        earlier = {block.industry: block for block in before.model(system).blocks}
        for block in (block for block in after.model(system).blocks if block.industry in earlier):
            place = system, block.industry
            own = slopes.get(place, {})
            # Each move is undone in the later model, unless that has lost the term.
            new, undone = _responses(block, {name: move["before"] for name, move in own.items()})
            old, done = _responses(
                earlier[block.industry],
                {name: move["after"] for name, move in own.items() if name not in undone},
            )
            shocks = [one for one in old.shocks if one in new.shocks]
            inputs = [one for one in old.inputs if one in new.inputs]
            was, now = (_of(responses, shocks, inputs) for responses in (old, new))
            change = now[0] - was[0]
            parts = np.concatenate([now[0] - now[1:], was[1:] - was[0]])
            causes = [own[name] for name in undone + done]
            weights = np.array([share_of.get((*place, item), 0.0) for item in inputs])[:, None]
            sizes = (np.abs(parts) * weights).max(axis=(1, 2, 3), initial=0.0)
            effects[[move["number"] for move in causes]] = sizes
            # The first name, which is empty, wins where no move does a visible part of the change.
            names = [("", ""), *((move["input"], move["term"]) for move in causes)]
            towards = np.concatenate([np.full_like(now[:1], _LEAST_RESPONSE), parts * np.sign(change)])
            main = towards.argmax(axis=0)
            for s, i, h in np.argwhere(np.abs(change) > _LEAST_RESPONSE).tolist():
                labels = *place, inputs[i], shocks[s], _HORIZONS[h], *names[main[s, i, h]]
                rows.append((*labels, was[0, s, i, h], now[0, s, i, h]))
    table = pd.DataFrame(rows, columns=[*_LABELS, "before", "after"])
    table = table.astype(dict.fromkeys(_LABELS, "str") | {"before": "float64", "after": "float64"})
    table["change"] = table["after"] - table["before"]
    # An aggregate, such as the energy of a two-level sector, has no share of its own; its members are listed.
    table = table.join(shares, on=EQUATION, how="inner")
    table["importance"] = table["change"].abs() * table["share"]
    table = table[[*table.columns.drop(_LABELS[-2:]), *_LABELS[-2:]]]
    ranked = table.sort_values("importance", ascending=False, kind="stable", ignore_index=True)
    return ranked, pd.Series(effects, moves.index)


def _responses(block: Block, changes: dict[str, float]) -> tuple[StepResponses, list[str]]:
    """With the names of the changes that could be made. A mix of two estimates may have no solution."""
    steps, known = RESPONSE_YEARS * periods_per_year(block.start), coefficients_of(block.equations)
    changes = {name: value for name, value in changes.items() if name in known}
    with suppress(SimulationError):
        return responses_under(block, steps, changes), list(changes)
    return responses_under(block, steps), []


def _of(responses: StepResponses, shocks: list[str], inputs: list[str]) -> Any:
    """By set of coefficients, shock, input and horizon."""
    places = [responses.shocks.index(one) for one in shocks], [responses.inputs.index(one) for one in inputs]
    by_shock, by_input, by_horizon = np.ix_(*places, [0, -1])
    return responses.percents[:, by_shock, by_input, by_horizon]
