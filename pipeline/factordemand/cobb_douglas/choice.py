"""The choice among an input's reductions, by a fixed rule that records why each one lost."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from factordemand.cobb_douglas.equation import ChosenEquation, EstimatedEquation
from factordemand.cobb_douglas.search import Candidate
from factordemand.cobb_douglas.settings import CobbDouglasSettings, Pin, Rules
from factordemand.cobb_douglas.terms import ECM, GumName

CHOSEN = "chosen"


@dataclass(frozen=True, eq=False)
class Choice:
    """`winner` is None where no candidate is stable. `verdicts` has a phrase for every general model."""

    winner: ChosenEquation | None
    verdicts: Mapping[GumName, str]

    def overruled(self) -> "Choice":
        """The choice where the equation's terms are given instead."""
        winner = {
            gum: "would win a new search" for gum, verdict in self.verdicts.items() if verdict == CHOSEN
        }
        return Choice(None, {**self.verdicts, **winner})


class _Shortlist:
    def __init__(self, entrants: dict[GumName, EstimatedEquation], verdicts: dict[GumName, str]) -> None:
        self.left = entrants
        self.verdicts = verdicts
        self.reasons: list[str] = []

    def prefer(self, penalty: Callable[[EstimatedEquation], float], won: str, lost: str) -> None:
        """Keep those with the least penalty."""
        penalties = {name: penalty(equation) for name, equation in self.left.items()}
        least = min(penalties.values())
        if losers := [name for name, value in penalties.items() if value > least]:
            self.verdicts |= dict.fromkeys(losers, lost)
            self.left = {name: equation for name, equation in self.left.items() if name not in losers}
            self.reasons.append(f"{won} (over {', '.join(losers)})")


def choose(
    candidates: Mapping[GumName, Candidate],
    settings: CobbDouglasSettings,
    rules: Rules,
    pin: Pin | None = None,
) -> Choice:
    """Among the stable ones, by the preferences in force and then by the Schwarz criterion."""
    verdicts: dict[GumName, str] = {}
    stable = {}
    for name, candidate in candidates.items():
        if candidate.equation is None:
            verdicts[name] = candidate.obstacle
        elif not candidate.equation.is_stable:
            verdicts[name] = "unstable"
        elif pin and pin.gum != name:
            verdicts[name] = f"the study pins GUM {pin.gum}" if pin.gum else "the study pins the terms"
        else:
            stable[name] = candidate.equation
    if not stable:
        return Choice(None, verdicts)

    shortlist = _Shortlist(stable, verdicts)
    if rules.choice == "preferences":
        _by_the_papers_preferences(shortlist, settings)
    else:
        _by_plausibility(shortlist)
    # Rounded, so that two ways of writing one model tie whatever the units of the data.
    shortlist.prefer(
        lambda equation: round(equation.fit.schwarz, 8),
        "lowest Schwarz criterion",
        "higher Schwarz criterion",
    )
    winner, *twins = shortlist.left
    verdicts |= dict.fromkeys(twins, f"the same model as {winner}") | {winner: CHOSEN}
    standing = f"The study pins GUM {winner}" if pin else f"{len(stable)} of {len(candidates)} are stable"
    if len(stable) > 1 and not shortlist.reasons:
        shortlist.reasons.append("they all reduce to the same model")
    reason = "; ".join([standing, *shortlist.reasons])
    return Choice(ChosenEquation(stable[winner], winner, f"{reason}."), verdicts)


def _by_the_papers_preferences(shortlist: _Shortlist, settings: CobbDouglasSettings) -> None:
    """A significant β, no needless dummies, right signs, and short-run effects of output and price."""
    shortlist.prefer(
        lambda equation: not equation.p_values.get(ECM, 0.0) < settings.significance,
        "significant adjustment",
        "adjustment not significant",
    )
    plain = [equation for equation in shortlist.left.values() if not equation.impulses]
    shortlist.prefer(
        lambda equation: (
            bool(equation.impulses)
            and any(_about_the_same(equation, other, settings.dummy_tolerance) for other in plain)
        ),
        "no needless dummies",
        "its dummies leave the other coefficients about the same",
    )
    shortlist.prefer(lambda equation: len(equation.wrong_signs), "fewest wrong signs", "a wrong sign")
    shortlist.prefer(
        lambda equation: -equation.right_signs,
        "most short-run effects of output and price",
        "fewer short-run effects of output and price",
    )


def _by_plausibility(shortlist: _Shortlist) -> None:
    """Significance is left out: on short samples it favours the model that overstates β the most."""
    shortlist.prefer(lambda equation: len(equation.wrong_signs), "fewest wrong signs", "a wrong sign")
    shortlist.prefer(
        lambda equation: any(term.kind == "dtarget" for term in equation.terms),
        "output and price act separately",
        "it ties the effect of the price to that of output",
    )


def _about_the_same(one: EstimatedEquation, other: EstimatedEquation, tolerance: float) -> bool:
    """No economic coefficient differs by more than `tolerance` standard errors. An absent one is zero."""
    return len(other.wrong_signs) <= len(one.wrong_signs) and all(
        abs(one.coefficients.get(term, 0) - other.coefficients.get(term, 0))
        <= tolerance * max(one.std_errors.get(term, 0), other.std_errors.get(term, 0))
        for term in {*one.terms, *other.terms}
        if term.is_slope
    )
