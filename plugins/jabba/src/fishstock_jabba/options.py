"""The options of `[methods.jabba]`."""

from collections.abc import Callable
from typing import Any, Literal

from attrs import field, frozen

Validator = Callable[[Any, Any, Any], None]
#: Groups of index names. One group may be written as a plain list.
Sharing = tuple[tuple[str, ...], ...] | tuple[str, ...]


def _between(low: float, high: float) -> Validator:
    def validate(_: Any, __: Any, value: Any) -> None:
        if isinstance(value, int | float) and not low <= value <= high:
            raise ValueError(f"must be from {low:g} to {high:g}, but is {value:g}.")

    return validate


def _positive(_: Any, __: Any, value: float) -> None:
    if not value > 0:
        raise ValueError(f"must be above 0, but is {value:g}.")


def _median_up_to(high: float, meaning: str) -> Validator:
    def validate(_: Any, __: Any, prior: "LogNormal | None") -> None:
        if prior is not None and prior.median > high:
            raise ValueError(f"has the median {prior.median:g}, but is {meaning}. Give at most {high:g}.")

    return validate


def groups_of(sharing: Sharing) -> list[tuple[str, ...]]:
    """Return `share_q` or `share_variance` as a list of groups, whichever way it was written."""
    plain = tuple(name for name in sharing if isinstance(name, str))
    return [plain] if plain else [group for group in sharing if not isinstance(group, str)]


def _distinct_groups(_: Any, __: Any, sharing: Sharing) -> None:
    groups = groups_of(sharing)
    if any(len(group) < 2 for group in groups):
        raise ValueError('needs at least two index names in each list, as in [["early", "late"]].')
    names = [name for group in groups for name in group]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"names the index '{twice[0]}' twice. Put each index in one list only.")


@frozen
class LogNormal:
    """A log-normal prior: ln x ~ N(ln median, log_sd)."""

    median: float = field(validator=_positive)
    log_sd: float = field(validator=_between(0.001, 5))


_DEPLETION = _median_up_to(1.3, "B/k, not a percentage")


@frozen(kw_only=True)
class Options:
    """What `[methods.jabba]` may set. A prior that is None comes from the stock, or else from a default."""

    model: Literal["schaefer", "fox", "pella", "pella_m"] = field(
        default="schaefer",
        metadata={"help": 'The production curve. "pella" takes its shape from bmsy_k, and "pella_m" estimates it.'},
    )
    bmsy_k: float = field(
        default=0.4,
        validator=_between(0.1, 0.9),
        metadata={"help": 'Bmsy/k for "pella", and the centre of its prior for "pella_m".'},
    )
    shape_cv: float = field(
        default=0.3,
        validator=_between(0.001, 1),
        metadata={"help": 'The prior log-scale sd of the shape m, for "pella_m".'},
    )
    r: LogNormal | None = field(
        default=None,
        validator=_median_up_to(5, "a yearly rate, not a percentage"),
        metadata={"help": "{ median, log_sd } of r. By default from the stock's r range or resilience."},
    )
    k: LogNormal | None = field(
        default=None,
        metadata={"help": "{ median, log_sd } of k. By default from the stock's k range, or 8 × the largest catch."},
    )
    psi: LogNormal | None = field(
        default=None,
        validator=_DEPLETION,
        metadata={"help": "{ median, log_sd } of B/k in the first year. By default from depletion_start, or 0.9."},
    )
    depletion_end: LogNormal | None = field(
        default=None,
        validator=_DEPLETION,
        metadata={"help": "{ median, log_sd } of B/k in the last year. With no index, the stock's range by default."},
    )
    catch_cv: float = field(
        default=0.1,
        validator=_between(0, 1),
        metadata={"help": "The log-scale sd of the true catch about the reported one; 0 for exact catch."},
    )
    p_lim: float = field(
        default=0.0,
        validator=_between(0, 0.5),
        metadata={"help": "The B/k below which recruitment falls off; 0 for none."},
    )
    obs_error: float | None = field(
        default=None,
        validator=_between(0, 2),
        metadata={"help": "The fixed log-scale error of an index. By default 0.1, or 0.001 where it has an se_file."},
    )
    estimate_obs_error: bool = field(
        default=True, metadata={"help": "Whether each index has an estimated variance beside its fixed errors."}
    )
    process_error: float | Literal["estimated"] = field(
        default="estimated",
        validator=_between(0.001, 1),
        metadata={"help": 'The log-scale sd of the yearly process error, or "estimated".'},
    )
    q_prior: Literal["flat", "log"] = field(
        default="flat", metadata={"help": 'A prior that is flat on q itself, as published, or on its "log".'}
    )
    share_q: Sharing = field(
        default=(), validator=_distinct_groups, metadata={"help": "Lists of index names that share one catchability."}
    )
    share_variance: Sharing = field(
        default=(),
        validator=_distinct_groups,
        metadata={"help": "Lists of index names that share one estimated variance."},
    )
