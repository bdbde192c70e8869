"""The page that says how a run was made."""

import json

from factordemand.report.page import Facts, Listing, Page, Paragraph, Part, Section
from factordemand.report.results import Stored, View
from factordemand.report.table import PROSE, Column, tabulate
from factordemand.store.run import data_files

ABOUT = "about.html"


def about_page(stored: Stored) -> Page:
    run, manifest = stored.run, stored.run.manifest
    origin = [
        ("Run", run.id),
        ("Made", f"{manifest.created[:16].replace('T', ' ')} UTC"),
        ("Data", data_files(run)),
        ("Parent run", run.parent or ""),
    ]
    versions = {"factordemand": manifest.code_version} | manifest.libraries
    made: list[Part] = [
        Facts(origin),
        Facts(list(versions.items())),
        Paragraph(
            f"“factordemand verify {run.id}” recomputes the run from its stored data. "
            f"“factordemand table NAME --run {run.id}” prints one of its tables at full precision: "
            f"{', '.join(run.table_names)}."
        ),
    ]
    study = run.study_text or json.dumps(run.study, indent=2, ensure_ascii=False)
    written = f"As written; options such as --data overrule it. This run's data: {data_files(run)}."
    sections = [
        Section("origin", "Origin", made),
        Section("study", "The study", [Paragraph(written), Listing(study)]),
        Section("settings", "Settings", _settings(stored)),
    ]
    return Page(ABOUT, "How the run was made", sections)


def _settings(stored: Stored) -> list[Part]:
    columns: list[Column[tuple[str, object]]] = [
        Column("Key", lambda pair: pair[0]),
        Column("Value", lambda pair: json.dumps(pair[1], ensure_ascii=False), PROSE),
    ]
    parts: list[Part] = []
    for system in stored.systems:
        settings = dict(stored.run.settings[system])
        # An older run has the defaults that depend on the procedure in this table alone.
        for rules in View(stored, system).rows("rules", dict[str, object])[:1]:
            settings |= {key: rules[key] for key in rules if settings.get(key, "") is None}
        for code, own in settings.pop("industries").items():
            settings |= {f"industries.{code}.{key}": value for key, value in own.items()}
        pairs = [pair for pair in settings.items() if pair[1] not in (None, {}, [])]
        parts.append(tabulate("settings", f"[{system}]", pairs, columns, note="In force, the defaults too."))
    return parts
