"""The solution of one period, for many variants at once."""

import numpy as np

from factordemand.model import roles
from factordemand.model.ordering import Group
from factordemand.model.program import Array, Program, Rows
from factordemand.model.user_cost import why_not_positive

TOLERANCE = 1e-14
ROUNDING_FLOOR = 1e-11
"""Below this, an error that Newton's method no longer halves is rounding."""
MAX_ITERATIONS = 60
MAX_HALVINGS = 30
STEP = 1e-7
POSITIVE_ROLES = ("output", "budget", "quantity", "desired", *roles.PRICE_ROLES, "price_index", "efficiency")


class NoSolution(Exception):
    """The equation in `slot` has no solution. The caller adds the industry and the period."""

    def __init__(self, slot: int, cause: str) -> None:
        super().__init__(cause)
        self.slot = slot


def solve_period(program: Program, order: list[Group], rows: Rows, tolerance: float) -> None:
    """Fill in rows[0], which has a row a slot and a column a variant."""
    with np.errstate(all="raise", under="ignore"):
        for group in order:
            if group.feedback:
                _newton(program, group, rows, tolerance)
            for slot in group.recursive:
                rows[0][slot] = _level(program, slot, rows)
            for slot in group.recursive + group.feedback:
                _check_sign(program, slot, rows[0][slot])


def _level(program: Program, slot: int, rows: Rows) -> Array:
    try:
        return program.levels[slot](rows)
    except FloatingPointError as error:
        if "overflow" in str(error):
            raise NoSolution(slot, "the value overflows. Look for a path that explodes.") from None
        if (variable := program.variables[slot]).role == "price":
            now = dict(zip(program.keys, rows[0].reshape(len(program.keys), -1)[:, -1], strict=True))
            raise NoSolution(slot, why_not_positive(variable.item, now)) from None
        cause = "it takes the log or a power of a number that is not positive, or divides by zero."
        raise NoSolution(slot, f"{cause} Check the series that it reads.") from None


def _check_sign(program: Program, slot: int, values: Array) -> None:
    if program.variables[slot].role in POSITIVE_ROLES and (lowest := values.min()) <= 0:
        cause = (
            "If this good is the residual, the others take more than the whole budget."
            if roles.BUDGET.key in program.slots
            else "The equation does not hold at these prices and add-factors. Within the data, the "
            "historical add-factors or a later start avoid that."
        )
        raise NoSolution(slot, f"the solution is {lowest:.6g}, and it must be positive. {cause}")


class _Feedback:
    """A group's errors as a function of its unknowns, which are changes from the starting values.

    Both are relative: in logs where the equation is, and else in units of the starting value.
    """

    def __init__(self, program: Program, group: Group, rows: Rows) -> None:
        self.program, self.group, self.rows = program, group, rows
        self.slots = list(group.feedback)
        self.in_logs = [program.equations[slot].form != "level" for slot in self.slots]
        start = np.where(np.isnan(rows[1][self.slots]), rows[0][self.slots], rows[1][self.slots])
        unusable = np.isnan(start) | ((start <= 0) & np.array(self.in_logs)[:, None])
        self.start = np.where(unusable, 1.0, start)
        self.scale = np.where(np.abs(self.start) > ROUNDING_FLOOR, np.abs(self.start), 1.0)

    def values(self, unknowns: Array) -> list[Array]:
        parts = zip(unknowns, self.start, self.scale, self.in_logs, strict=True)
        return [start * np.exp(z) if in_logs else start + scale * z for z, start, scale, in_logs in parts]

    def linearised(self, unknowns: Array) -> tuple[Array, Array]:
        """The errors (unknown, variant) and their Jacobian (variant, error, unknown), in one pass."""
        size = len(self.slots)
        nudged = unknowns[:, None, :] + STEP * np.eye(size, size + 1, k=1)[:, :, None]
        now = np.repeat(self.rows[0][:, None, :], size + 1, axis=1)
        now[self.slots] = self.values(nudged)
        rows = [now, *self.rows[1:]]
        for slot in self.group.recursive:
            now[slot] = _level(self.program, slot, rows)
        errors = np.empty_like(nudged)
        for i, slot in enumerate(self.slots):
            level = _level(self.program, slot, rows)
            errors[i] = np.log(level / now[slot]) if self.in_logs[i] else (level - now[slot]) / self.scale[i]
        return errors[:, 0], (errors[:, 1:] - errors[:, :1]).transpose(2, 0, 1) / STEP


def _newton(program: Program, group: Group, rows: Rows, tolerance: float) -> None:
    feedback = _Feedback(program, group, rows)
    unknowns = np.zeros_like(feedback.start)
    try:
        errors, jacobian = feedback.linearised(unknowns)
    except FloatingPointError:
        raise NoSolution(group.feedback[0], "the value underflows to zero.") from None
    previous = np.inf
    for _ in range(MAX_ITERATIONS):
        worst = float(np.abs(errors).max())
        if worst <= tolerance or previous / 2 < worst <= ROUNDING_FLOOR:
            rows[0][feedback.slots] = feedback.values(unknowns)
            return
        previous = worst
        if (improved := _damped_step(feedback, unknowns, errors, jacobian)) is None:
            break
        unknowns, errors, jacobian = improved
    by_equation = np.abs(errors).max(axis=1)
    raise NoSolution(
        group.feedback[int(by_equation.argmax())],
        f"no convergence; a relative error of {by_equation.max():.3g} is left. The simultaneous equations "
        "may have no solution here. Try a smaller shock, or exogenise a variable.",
    )


def _damped_step(
    feedback: _Feedback, unknowns: Array, errors: Array, jacobian: Array
) -> tuple[Array, Array, Array] | None:
    """Newton's step, halved until it stays in the equations' domain and lowers every variant's error."""
    try:
        step = -np.linalg.solve(jacobian, errors.T[:, :, None])[:, :, 0].T
    except np.linalg.LinAlgError:
        return None
    to_beat = np.maximum(np.linalg.norm(errors, axis=0), ROUNDING_FLOOR)
    for _ in range(MAX_HALVINGS):
        try:
            new_errors, new_jacobian = feedback.linearised(unknowns + step)
            better = np.linalg.norm(new_errors, axis=0) < to_beat
        except (NoSolution, FloatingPointError):
            better = np.zeros(len(to_beat), dtype=bool)
        if better.all():
            return unknowns + step, new_errors, new_jacobian
        step = np.where(better, step, step / 2)
    return None
