"""What `[methods.dcac]` may set."""

from attrs import field, frozen
from attrs.validators import ge, gt, le, lt


@frozen(kw_only=True)
class Options:
    fmsy_over_m: float = field(default=0.8, validator=[gt(0), le(3)], metadata={"help": "The median of Fmsy / M."})
    fmsy_over_m_sd: float = field(default=0.2, validator=[ge(0), le(1)], metadata={"help": "Its sd, in logs."})
    bmsy_over_k: float = field(default=0.4, validator=[gt(0), lt(1)], metadata={"help": "Bmsy as a share of k."})
    draws: int = field(default=10_000, validator=[ge(100), le(1_000_000)], metadata={"help": "Monte Carlo draws."})
