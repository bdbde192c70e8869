"""A first study for a data file, with the common keys explained."""

import re

from factordemand.data.measures import inputs_among
from factordemand.data.names import OUTPUT
from factordemand.data.recognise import Recognition, as_toml
from factordemand.study.keys import study_keys

_CAPITAL = re.compile(
    r"capital|kapital|machin|maskin|equipment|software|^(it|ict|rd|art|k|k\d+|fkn\w*)$", re.I
)
_COMMON_KEYS = {"alpha": 0.01, "kappa": 1.0, "growth": "estimate"}
_BUILDINGS = re.compile(r"building|bygning|structures|^(k10|fknb)$", re.I)


def _explained(path: str, value: object) -> str:
    """A key's line, with its description as the comment."""
    section, _, name = path.rpartition(".")
    description = next(key.description for key in study_keys() if (key.section, key.name) == (section, name))
    return f"{name} = {as_toml(value)}  # {description}"


def guessed_capital(found: Recognition) -> list[str]:
    """The capital inputs: as the layout knows them, or else by their names."""
    inputs = inputs_among(found.panel.rows) if found.panel else []
    return list(found.capital) or [
        name for name in inputs if _CAPITAL.search(name) or _BUILDINGS.search(name)
    ]


def study_template(found: Recognition, *relative_files: str) -> str:
    """Cobb-Douglas factor demand where the data have output, and else an expenditure system."""
    panel = found.panel
    inputs = inputs_among(panel.rows) if panel else ["machinery", "labour", "energy"]
    first = panel.industries[0] if panel else "23"
    span = [str(panel.periods[0]), str(panel.periods[-1])] if panel else ["1990", "2020"]
    lines = [
        "# A study for `factordemand run`. Each section that is present runs that system.",
        "",
        f"# {_explained('industries', [first])}",
        f"# {_explained('sample', span)}",
    ]
    if panel and (extras := sorted(set(panel.items) - {OUTPUT, *inputs})):
        lines.append(f"extras = {as_toml(extras)}  # these have one measure only, and so are no inputs")
    lines += ["", found.toml(*relative_files).rstrip(), ""]
    if panel and OUTPUT not in panel.items:
        lines += [
            "# The data have no item `output`, so this divides each budget among the goods.",
            "[expenditure]",
            f"goods = {as_toml(inputs)}  # the last is the residual one",
        ]
        return "\n".join([*lines, *_labels(found), ""])
    capital = guessed_capital(found)
    lines += [
        "[model]",
        _explained("model.host_series", True),
        "",
        *_user_cost(capital),
        "[cobb_douglas]",
        _explained("cobb_douglas.procedure", "pooled"),
        f"# Every other input is variable.{'' if found.capital else ' Guessed from the names: check it.'}",
        f"capital = {as_toml(capital)}",
        _explained("cobb_douglas.buildings", [name for name in capital if _BUILDINGS.search(name)]),
        *(f"# {_explained(f'cobb_douglas.{key}', value)}" for key, value in _COMMON_KEYS.items()),
        "",
        "# Any key can be set for one industry, and an equation can be pinned.",
        f"# [cobb_douglas.industries.{as_toml(first)}]",
        "# kappa = 0.9",
        f'# equations.{as_toml(inputs[0])} = {{ terms = ["dx_0", "dp_0"] }}',
        "",
        "# A nested CES block, with the inputs listed from the innermost pair outwards.",
        "# [ces]",
        '# procedure = "pooled"',
        f"# nesting = {as_toml(inputs)}",
    ]
    return "\n".join([*lines, *_labels(found), ""])


def _user_cost(capital: list[str]) -> list[str]:
    lines = [
        "Only if the price of capital in the data is that of investment, and not the cost of using it.",
        "[user_cost]",
        _explained("user_cost.interest", 0.05),
        _explained("user_cost.expectations", "adaptive"),
        _explained("user_cost.in_model", True),
        *(f"capital.{as_toml(name)}.depreciation = 0.1" for name in capital[:2]),
    ]
    return [*(f"# {line}" for line in lines), ""] if capital else []


def _labels(found: Recognition) -> list[str]:
    pairs = [f"{as_toml(code)} = {as_toml(label)}" for code, label in found.labels.items()]
    return ["", "# What the report calls the industries.", "[labels]", *pairs] if pairs else []
