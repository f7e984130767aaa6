"""A module for each subcommand, which it calls `command`. Each imports its heavy parts only when it runs."""
