"""Give the main model classes their look in Jupyter, from outside, since the model imports nothing that draws."""

from fishstock.model import Assessment, Result, Stock, Verdict


def _as_html(value: Stock | Result | Verdict | Assessment) -> str:
    from fishstock.report.notebook import summary_html

    return summary_html(value)


def show_in_notebooks() -> None:
    for kind in (Stock, Result, Verdict, Assessment):
        kind._repr_html_ = _as_html  # type: ignore[union-attr]
