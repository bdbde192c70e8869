"""The page that says how a run was made."""

import json

from factordemand.report.page import Facts, Listing, Page, Paragraph, Part, Section
from factordemand.report.results import Stored
from factordemand.report.table import PROSE, Column, tabulate
from factordemand.store.run import data_files

ABOUT = "about.html"


def about_page(stored: Stored) -> Page:
    run, manifest = stored.run, stored.run.manifest
    origin = [
        ("Run", run.id),
        ("Made", f"{manifest.created[:16].replace('T', ' ')} UTC"),
        ("Data", data_files(run)),
    ]
    origin += [("Parent run", run.parent)] if run.parent else []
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
    ]
    return Page(
        ABOUT, "How the run was made", [*sections, Section("settings", "Settings", _settings(stored))]
    )


def _settings(stored: Stored) -> list[Part]:
    columns = [Column("Key", "key"), Column("Value", "value", PROSE)]
    parts: list[Part] = []
    for system in stored.systems:
        settings = {
            key: [value] for key, value in stored.run.settings[system].items() if value not in (None, {}, [])
        }
        if system == "cobb_douglas":
            # Defaults that depend on the frequency or the procedure are resolved for each industry.
            rules = stored.rows("rules")
            keys = [key for row in rules[:1] for key in row if key != "industry"]
            settings |= {key: list(dict.fromkeys(row[key] for row in rules)) for key in keys}
        rows = [
            {"key": key, "value": " or ".join(json.dumps(value, ensure_ascii=False) for value in values)}
            for key, values in settings.items()
        ]
        parts.append(tabulate("settings", f"[{system}]", rows, columns, note="In force, the defaults too."))
    return parts
