"""What `[methods.cmsy]` takes."""

from typing import Literal

import attrs


@attrs.frozen(kw_only=True)
class Options:
    """The options of CMSY."""

    variant: Literal["2017", "2019"] = attrs.field(
        default="2017",
        validator=attrs.validators.in_(("2017", "2019")),
        metadata={"help": "The published version: 2017 has log-uniform priors for r and k, and 2019 correlated ones."},
    )
