import json
import runpy
import tomllib

import jsonschema
import pytest

import fishstock
from fishstock import analyses


def validator(root, name):
    schema = json.loads((root / "schemas" / f"{name}.schema.json").read_text(encoding="utf-8"))
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


def test_the_schemas_are_not_stale(root):
    for name, schema in runpy.run_path(str(root / "tools/write_schemas.py"))["schemas"]().items():
        saved = json.loads((root / "schemas" / name).read_text(encoding="utf-8"))
        assert saved == schema, "Run: python run.py python tools/write_schemas.py"


def test_every_example_stock_file_is_valid(root):
    paths = list(root.glob("examples/*/stock.toml"))
    assert len(paths) >= 5
    for path in paths:
        validator(root, "stock").validate(tomllib.loads(path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("wrong", [{"nmae": "s"}, {"priors": {"r": [1]}}, {"catch": {}}, {"life_history": {"m": "x"}}])
def test_the_stock_schema_refuses_mistakes(root, wrong):
    assert not validator(root, "stock").is_valid(wrong)


def test_a_real_assessment_by_every_method_is_valid_and_loads_back_equal(root):
    assessment = fishstock.assess(fishstock.load(root / "examples/simulated/stock.toml"))
    assert {result.state for result in assessment.results} == {"ok"}
    assessment = analyses.project(assessment, [0], workers=1)
    validator(root, "assessment").validate(json.loads(assessment.to_json()))
    assert fishstock.Assessment.from_json(assessment.to_json()) == assessment
