"""JSON Schemas, generated from the model's classes."""

import inspect
from typing import Any, get_args

import attrs

from fishstock.model.convert import fixed_items, is_choice, is_mapping, is_sequence, is_union, saved_fields
from fishstock.model.values import FloatArray, IntArray

Schema = dict[str, Any]

_SIMPLE: dict[Any, Schema] = {
    str: {"type": "string"},
    float: {"type": "number"},
    int: {"type": "integer"},
    bool: {"type": "boolean"},
    type(None): {"type": "null"},
    Any: {},
    IntArray: {"type": "array", "items": {"type": "integer"}},
    FloatArray: {"$ref": "#/$defs/Numbers"},
}

_NUMBERS = {
    "description": "A list of numbers, or a list of such lists. A missing value is null.",
    "type": "array",
    "items": {"type": ["number", "null", "array"], "items": {"type": ["number", "null"]}},
}


def json_schema(kind: type, *, closed: bool) -> Schema:
    """Return the schema of a class's plain form: its keys and types, but not the ranges that validators check.

    A `closed` schema refuses unknown keys. One that is not stays valid when a later version writes more.
    """
    definitions: dict[str, Schema] = {}
    _describe(kind, definitions, closed)
    top = definitions.pop(kind.__name__)
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, "title": kind.__name__, **top, "$defs": dict(sorted(definitions.items()))}


def _describe(kind: Any, definitions: dict[str, Schema], closed: bool) -> Schema:
    def inner(part: Any) -> Schema:
        return _describe(part, definitions, closed)

    if kind == FloatArray:
        definitions["Numbers"] = _NUMBERS
    if kind in _SIMPLE:
        return _SIMPLE[kind]
    if is_choice(kind):
        return {"enum": list(get_args(kind))}
    if is_union(kind):
        return {"anyOf": [inner(member) for member in get_args(kind)]}
    if fixed := fixed_items(kind):
        return {"type": "array", "prefixItems": [*map(inner, fixed)], "minItems": len(fixed), "maxItems": len(fixed)}
    if is_sequence(kind):
        return {"type": "array", "items": inner(get_args(kind)[0])}
    if is_mapping(kind):
        return {"type": "object", "additionalProperties": inner(get_args(kind)[1])}
    if kind.__name__ not in definitions:
        fields = saved_fields(kind)
        definitions[kind.__name__] = {
            "description": " ".join(inspect.cleandoc(kind.__doc__).split()),
            "type": "object",
            "properties": {field.alias: inner(field.type) for field in fields},
            "required": [field.alias for field in fields if field.default is attrs.NOTHING],
            "additionalProperties": not closed,
        }
    reference = {"$ref": f"#/$defs/{kind.__name__}"}
    return {"anyOf": [{"type": "number"}, reference]} if closed and hasattr(kind, "_short_form") else reference
