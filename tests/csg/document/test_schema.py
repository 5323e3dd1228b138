import json
import random
import textwrap

import jsonschema
import pytest
import yaml

import csg
from csg.document.schema import json_schema
from csg.nodes import NODE_TYPES
from support.documents import random_scene

SCHEMA = json.loads(json.dumps(json_schema(), allow_nan=False))
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)


def test_it_is_a_schema():
    jsonschema.Draft7Validator.check_schema(SCHEMA)


@pytest.mark.parametrize("name", NODE_TYPES)
def test_examples_are_valid(name):
    VALIDATOR.validate(yaml.safe_load(textwrap.dedent(NODE_TYPES[name].example)))


def test_what_hewn_writes_is_valid():
    rng = random.Random(5)
    for _ in range(25):
        VALIDATOR.validate(yaml.safe_load(random_scene(rng).to_yaml()))


@pytest.mark.parametrize(
    "text",
    [
        "camera: {}",
        "version: 2\nmodel: {type: box}",
        "model: {type: teapot}",
        "model: {radius: 1}",
        "model: {type: sphere, size: 1}",
        "model: {type: sphere, radius: 0}",
        "model: {type: sphere, children: []}",
        "model: {type: box, size: [1, 2]}",
        "model: {type: cylinder, sides: 2}",
        "model: {type: union, joint: weld}",
        "model: {type: union, children: [{type: box, round: -1}]}",
        "model: {type: sweep, children: []}",
        "model: {type: box, rotate: {keys: [[0]]}}",
        "model: {type: box, material: {reflect: 2}}",
        "model: {type: box}\nlights: [{type: point, direction: [0, 0, 1]}]",
        "model: {type: box}\nparts: {a: {params: {}}}",
    ],
)
def test_the_schema_and_the_loader_refuse_alike(text):
    assert not VALIDATOR.is_valid(yaml.safe_load(text))
    with pytest.raises(csg.ModelError):
        csg.loads(text)
