"""A selected model as text."""

from typing import TYPE_CHECKING

import pandas as pd

from factordemand.gets.options import SearchOptions

if TYPE_CHECKING:
    from factordemand.gets.result import Selection


class _Text(str):
    """Text that a notebook shows as it is, without quotes and escapes."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


def summary_of(model: "Selection", options: SearchOptions) -> str:
    parts = [_heading(model, options), _coefficients(model), _test_table(model), _trail(model, options)]
    return _Text("\n\n".join(parts))


def _heading(model: "Selection", options: SearchOptions) -> str:
    subject = "" if model.resid.name is None else f" for {model.resid.name}"
    sizes = f"target size {options.alpha:g}"
    if options.dummy_size != options.alpha:
        sizes += f", {options.dummy_size:g} for dummies"
    return (
        f"Selected model{subject} ({sizes})\n"
        f"{len(model.resid)} observations, residual s.d. {model.sigma:.4g}, Schwarz {model.schwarz:.4f}"
    )


def _coefficients(model: "Selection") -> str:
    if not model.selected:
        return "No regressor is retained."
    table = {
        "estimate": model.params.map("{:.5g}".format),
        "std_error": model.bse.map("{:.4g}".format),
        "t": model.tvalues.map("{:.3g}".format),
        "p_value": model.pvalues.map("{:.4f}".format),
        "": ["kept" if name in model.kept else "" for name in model.selected],
    }
    lags = "" if model.hac_lags is None else f", {model.hac_lags} lags"
    note = "" if model.cov_type == "nonrobust" else f"\nStandard errors: {model.cov_type}{lags}."
    return pd.DataFrame(table).to_string() + note


def _test_table(model: "Selection") -> str:
    if model.diagnostics.empty:
        return "No diagnostic can be computed: the fit is exact, or the sample is too short."
    table = model.diagnostics[["statistic", "p_value"]].rename_axis(None)
    table[""] = ["fails at 1%" if failed else "" for failed in model.diagnostics["failed"]]
    return table.to_string(float_format="{:.4f}".format)


def _trail(model: "Selection", options: SearchOptions) -> str:
    lines = [f"Terminal models: {len(model.terminals)}. Regressions: {model.fits}."]
    if model.truncated:
        lines.append("The tree has more paths than a search follows, so there may be other terminals.")
    if not options.diagnostics:
        lines.append("The search did not use the diagnostics.")
    if model.relaxed:
        lines.append(f"The general model fails, so the search ignored: {', '.join(model.relaxed)}.")
    return "\n".join(lines)
