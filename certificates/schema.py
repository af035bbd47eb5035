"""JSON Schemas for both formats. `python -m certificates.schema` rewrites the published copies.

A schema gives the shape only. The reader also checks lengths, signs, order and limits.
"""

import json
from pathlib import Path

from certificates.columns import SIZES
from certificates.files import write_files
from certificates.instance_reader import INSTANCE_FORMAT
from certificates.kinds import KINDS
from certificates.kinds.polytope import SIDES
from certificates.layout import CERTIFICATE, DUAL, STEP
from certificates.numbers import GRAMMAR
from certificates.shapes import INTEGERS, NUMBER, NUMBERS, TEXT, Schema, list_of, object_schema

FOLDER = Path(__file__).parent / "schemas"
DRAFT = "https://json-schema.org/draft/2020-12/schema"


def _instance(**on_input: Schema) -> Schema:
    numbers, names = list_of(NUMBER).schema, list_of(TEXT).schema
    machines = {"count": NUMBER.schema, "speeds": numbers, "name": names}
    jobs = {
        "name": names,
        **dict.fromkeys(("lower", "predicted", "upper"), SIZES.schema),
        "weight": numbers,
        "eligible": {"type": "array", "items": {"oneOf": [INTEGERS.schema, {"type": "null"}]}},
    }
    kinds = [
        {"kind": {"const": name}} | {key: on_input.get(key, shape.schema) for key, shape in kind.keys.items()}
        for name, kind in KINDS.items()
    ]
    top = {
        "format": {"const": INSTANCE_FORMAT},
        "machines": object_schema(machines, ["count"]),
        "jobs": object_schema(jobs, ["predicted"]),
        "uncertainty": {"oneOf": [object_schema(keys, keys) for keys in kinds]},
    }
    return object_schema(top, top)


def schemas() -> dict[str, Schema]:
    """By file name."""
    shared = {
        "number": {"oneOf": [{"type": "number"}, {"type": "string", "pattern": f"^{GRAMMAR}$"}]},
        "sizes": {"anyOf": [list_of(NUMBER).schema, list_of(list_of(NUMBER)).schema]},
    }
    parts = shared | {"instance": _instance(), "step": STEP.schema, "dual": DUAL.schema}
    terms, bounds = {"jobs": INTEGERS.schema, "coefficients": NUMBERS.schema}, dict(SIDES)
    row = object_schema(terms | dict.fromkeys(bounds, NUMBER.schema), terms) | {"minProperties": 3}
    stated = _instance(constraints={"type": "array", "items": row})
    return {
        "instance-1.json": {"$schema": DRAFT, "title": INSTANCE_FORMAT, **stated, "$defs": shared},
        "certificate-1.json": {
            "$schema": DRAFT,
            "title": "schedcert/1",
            **CERTIFICATE.schema,
            "$defs": parts,
        },
    }


if __name__ == "__main__":
    write_files({FOLDER / name: json.dumps(schema, indent=1) + "\n" for name, schema in schemas().items()})
