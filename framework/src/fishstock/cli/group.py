"""The top of the command line: finds the subcommands, and turns bad input into exit status 2."""

import importlib
import pkgutil
from typing import Any

import click

from fishstock.cli import commands, console
from fishstock.model import InputError

_INTERRUPTED = 130


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        modules = pkgutil.iter_modules(commands.__path__)
        return sorted(module.name.rstrip("_").replace("_", "-") for module in modules)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        module = "import_" if cmd_name == "import" else cmd_name.replace("-", "_")
        command: click.Command = importlib.import_module(f"{commands.__name__}.{module}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with console.attached():
                return super().invoke(ctx)
        except InputError as error:
            for fault in error.faults:
                console.error(fault)
            ctx.exit(2)
        except KeyboardInterrupt:
            console.say("Stopped.")
            ctx.exit(_INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="fishstock-core", prog_name="fishstock")
def main() -> None:
    """Assess fish stocks that have little data, and weigh the evidence.

    Exit status: 0 done, 1 no method gave a result, 2 bad input or usage.
    """
