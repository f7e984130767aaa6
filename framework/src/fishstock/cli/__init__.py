"""The `fishstock` command. Its flags are public; its Python names are not."""

from fishstock.cli.group import main

__all__ = ["main"]
