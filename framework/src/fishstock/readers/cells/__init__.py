"""Bytes to cells: text files, workbooks and DataFrames, each as a `Sheet` of rows."""
