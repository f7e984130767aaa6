"""The figures, as charts of panels. `canvas` turns them into matplotlib figures and pictures."""
