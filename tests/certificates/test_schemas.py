"""The published schemas agree with the reader."""

import copy
import json
import random

import pytest
from jsonschema import Draft202012Validator

from certificates import Malformed, read_certificate
from certificates.schema import FOLDER, schemas
from tests.support.corpus import CORPUS
from tests.support.instances import CASES

STORED = sorted((CORPUS / "version-1").glob("*.json"))
CERTIFICATE, INSTANCE = (
    Draft202012Validator(json.loads((FOLDER / f"{name}-1.json").read_text()))
    for name in ("certificate", "instance")
)


def test_the_published_files_are_current_and_well_formed():
    assert {path.name: json.loads(path.read_text()) for path in FOLDER.iterdir()} == schemas()
    for schema in schemas().values():
        Draft202012Validator.check_schema(schema)


def test_whatever_the_reader_takes_fits_the_schema():
    assert STORED
    for case in CASES:
        INSTANCE.validate(case["instance"])
    INSTANCE.validate(json.loads((CORPUS / "../../data/instances-v1/polytope-rows.json").read_text()))
    for path in STORED:
        CERTIFICATE.validate(json.loads(path.read_text()))


def containers(value):
    if isinstance(value, dict | list) and value:
        yield value
        for item in value.values() if isinstance(value, dict) else value:
            yield from containers(item)


@pytest.mark.parametrize("path", STORED[::4], ids=lambda path: path.stem)
def test_both_refuse_a_wrong_shape(path):
    rng, original = random.Random(path.name), json.loads(path.read_text())
    for _ in range(6):
        altered = copy.deepcopy(original)
        part = rng.choice(list(containers(altered)))
        key = rng.choice([*part, "surplus"]) if isinstance(part, dict) else rng.randrange(len(part))
        part[key] = {"not": "in the format"}
        assert not CERTIFICATE.is_valid(altered)
        with pytest.raises(Malformed):
            read_certificate(altered)
