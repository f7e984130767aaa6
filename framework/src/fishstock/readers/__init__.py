"""Files in, model objects out."""

from fishstock.readers.plain import load

__all__ = ["load"]
