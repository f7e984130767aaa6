"""Every model object comes back equal from JSON, TOML and pickle."""

import json
import pickle

import attrs
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fishstock import model
from fishstock.testing import strategies

CLASSES = [kind for name in model.__all__ if attrs.has(kind := getattr(model, name))]


def refuse(constant):
    raise AssertionError(f"{constant} is not strict JSON")


def arrays_in(value):
    if isinstance(value, np.ndarray):
        yield value
    elif attrs.has(type(value)):
        yield from arrays_in(attrs.astuple(value, recurse=False))
    elif isinstance(value, tuple) or hasattr(value, "keys"):
        for item in value if isinstance(value, tuple) else value.values():
            yield from arrays_in(item)


@pytest.mark.parametrize("kind", CLASSES, ids=lambda kind: kind.__name__)
@settings(max_examples=15, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.data())
def test_round_trip(kind, data):
    original = data.draw(strategies.instances(kind))
    assert type(original) is kind
    json.loads(original.to_json(), parse_constant=refuse)
    copies = [
        kind.from_json(original.to_json()),
        kind.from_toml(original.to_toml()),
        pickle.loads(pickle.dumps(original)),
    ]
    for copy in copies:
        assert copy == original
        assert hash(copy) == hash(original)
        assert copy.to_dict() == original.to_dict()
        assert not any(array.flags.writeable for array in arrays_in(copy))
