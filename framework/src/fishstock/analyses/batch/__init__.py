"""Assess many stocks, on this machine's cores or on a Dask cluster."""
