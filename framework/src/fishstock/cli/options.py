"""Options that several subcommands share."""

import click

from fishstock.assessing import MAX_SEED
from fishstock.running import DEFAULT_SEED

methods = click.option(
    "--method", "methods", metavar="NAME", multiple=True, help="Run this method; repeat for more. [default: all]"
)
seed = click.option(
    "--seed",
    type=click.IntRange(0, MAX_SEED),
    metavar="N",
    default=DEFAULT_SEED,
    help=f"Seed of the random numbers. [default: {DEFAULT_SEED}]",
)
workers = click.option(
    "--workers", type=click.IntRange(1, 1024), metavar="N", help="Processes to use. [default: one for each core]"
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
