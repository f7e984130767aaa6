"""The tables. Nothing here imports matplotlib."""
