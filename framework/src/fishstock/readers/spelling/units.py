"""The units that headings and unit columns name."""

from fishstock.readers.spelling.words import words

_NAMES = {
    "t": "t mt tm ton tons tonne tonnes tonelada toneladas tlw",
    "kg": "kg kgs kilos kilograms kilogrammes",
    "kt": "kt",
    "lb": "lb lbs pounds",
    "cm": "cm centimetres centimeters",
    "mm": "mm millimetres millimeters",
}
_UNITS = {name: unit for unit, names in _NAMES.items() for name in names.split()}
_THOUSANDS = frozenset({"000", "1000", "103", "thousand", "thousands", "milliers", "miles", "mil"})
_NUMBERS = frozenset({"number", "numbers", "no", "nombre", "numero", "individuals"})

LENGTH_UNITS = frozenset({"cm", "mm"})


def unit_in(text: str) -> str | None:
    """Return the unit that a text names, in one spelling: "t" for "Catch (tonnes)", "kt" for "'000 t"."""
    found = words(text)
    unit = next((_UNITS[word] for word in reversed(found) if word in _UNITS), None)
    if unit is None and not _NUMBERS.isdisjoint(found):
        unit = "numbers"
    if unit is not None and not _THOUSANDS.isdisjoint(found):
        return "kt" if unit == "t" else f"thousand {unit}"
    return unit
