"""Cells to a table: the header, the rows that are kept, and their numbers and years."""
