"""The model as JSON for other programs, with its schema."""

import json
from dataclasses import replace
from importlib.metadata import version
from importlib.resources import files

from factordemand.model.block import Model
from factordemand.model.exporters.delivery import Delivery, Target
from factordemand.model.exporters.symbols import Naming
from factordemand.model.history import history
from factordemand.model.serial import model_to_dict

SCHEMA = "model.schema.json"


def _files(delivery: Delivery) -> dict[str, str]:
    complete = tuple(replace(block, data=history(block)) for block in delivery.blocks)
    document = model_to_dict(Model(delivery.system, complete))
    blocks = [block | {"names": delivery.names[block["industry"]]} for block in document.pop("blocks")]
    document |= {
        "run": delivery.provenance.run_id,
        "synthetic": delivery.provenance.synthetic,
        "written_by": f"factordemand {version('factordemand')}",
        "solvable": [str(delivery.start), str(delivery.end)],
        "remarks": list(delivery.remarks()),
        "blocks": blocks,
    }
    return {
        "model.json": json.dumps(document, indent=1, allow_nan=False) + "\n",
        SCHEMA: files("factordemand.model.exporters").joinpath(SCHEMA).read_text(encoding="utf-8"),
        "databank.csv": delivery.databank_csv(),
    }


TARGET = Target(Naming(reserved=frozenset({"period"})), _files)
