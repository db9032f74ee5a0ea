"""The rules for ties, on which packages disagree, and a preset for each package."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Any, Literal

from ._errors import InputError
from ._messages import by_language, shown
from ._scalars import as_choice, as_flag, as_number
from ._stored import public

Side = Literal["left", "right"]
Preset = Literal[
    "strict", "paper", "survival", "pec", "sksurv", "survivaleval", "pycox", "pycox_adjusted"
]


@public
@dataclass(frozen=True, kw_only=True)
class Convention:
    """Independent choices about ties and weights. The defaults are the ``strict`` preset.

    Attributes
    ----------
    tie_credit
        What a pair with tied predictions earns, from 0 to 1.
    tie_tolerance
        Predictions at most this far apart are tied.
    censored_is_control
        Whether a subject censored at exactly a case's time is compared with that case.
    censoring_first
        In Kaplan-Meier for G, whether subjects with an event at t are still at risk of being
        censored at t. With r at risk, d events and c censored, G falls by the factor 1 - c/r
        if so, and by 1 - c/(r - d) if not.
    weight_sides
        Where the case's and the control's factor of the pair weight read G: ``"right"`` is G(t)
        and ``"left"`` is G(t-). ``None`` for a convention that defines no weighted index.
    include_tmax
        Whether an event at exactly ``tmax`` is a case.
    eps
        The floor on G, where the call gives none.
    censoring_variance
        Whether the standard error allows for G being estimated from the scored data.
    same_time_pairs
        pycox's adjustment. Subjects who share a time, one or both with an event, are a pair
        that counts twice; two events earn 1 if their predictions tie and 1/2 if not.
    count_pairs_once
        Whether a C-index's standard error is corrected when every stratum lies inside one cluster.
        Without that it is twice too large, as that of R's ``concordance`` is, and is warned of.
    integration
        How ``integrated_brier`` joins its horizons: by ``"trapezoid"`` or by ``"step"``.
    """

    tie_credit: float = 0.5
    tie_tolerance: float = 0.0
    censored_is_control: bool = False
    censoring_first: bool = True
    weight_sides: tuple[Side, Side] | None = ("right", "right")
    include_tmax: bool = False
    eps: float = 0.02
    censoring_variance: bool = True
    same_time_pairs: bool = False
    count_pairs_once: bool = True
    integration: Literal["trapezoid", "step"] = "trapezoid"

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if Convention.__annotations__[name] is float:
                vars(self)[name] = as_number(value, name, highest=1)
            elif Convention.__annotations__[name] is bool:
                vars(self)[name] = as_flag(value, name)
        as_choice(self.integration, "integration", ("trapezoid", "step"))
        sides = [(case, control) for case in ("left", "right") for control in ("left", "right")]
        if self.weight_sides not in (None, *sides):
            raise InputError(
                f"`weight_sides` must be {shown(None)} or two of 'left' and 'right'; "
                f"got {self.weight_sides!r}.",
                "weight_sides",
            )
        if self.same_time_pairs and not (
            self.censored_is_control and self.tie_credit == 0.5 and self.weight_sides is None
        ):
            raise InputError(
                "`same_time_pairs` is defined only with `censored_is_control=True`, "
                "`tie_credit=0.5` and `weight_sides=None`. Start from the 'pycox_adjusted' preset.",
                "same_time_pairs",
            )

    @property
    def name(self) -> str:
        """The name of the preset that makes these choices, or ``"custom"``."""
        return next((name for name, preset in CONVENTIONS.items() if preset == self), "custom")

    @property
    def survives_if_censored(self) -> bool:
        """Whether a subject who is censored at exactly a horizon counts as having survived it."""
        return self.censored_is_control and (self.weight_sides or ("", ""))[1] == "left"

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "integration" not in state:  # before release 0.3.0 these followed from the others
            of_r = {name: vars(CONVENTIONS["survival"])[name] for name in state}
            rule = "step" if state["weight_sides"] == ("left", "right") else "trapezoid"
            state = state | {"count_pairs_once": state != of_r, "integration": rule}
        vars(self).update(state)


_PEER = Convention(censored_is_control=True, censoring_first=False, eps=0.0)
_R = replace(_PEER, include_tmax=True)

CONVENTIONS: Mapping[str, Convention] = MappingProxyType(
    {
        "strict": Convention(),
        "paper": Convention(tie_credit=0.0),
        "survival": replace(
            _R, weight_sides=("left", "left"), censoring_variance=False, count_pairs_once=False
        ),
        "pec": replace(_R, weight_sides=("left", "right"), integration="step"),
        "sksurv": replace(_PEER, tie_tolerance=1e-8),
        "survivaleval": replace(_PEER, tie_tolerance=1e-8, weight_sides=("left", "left")),
        "pycox": replace(_PEER, tie_credit=0.0, weight_sides=None),
        "pycox_adjusted": replace(_PEER, weight_sides=None, same_time_pairs=True),
    }
)
"""The presets by name, each a ``Convention``. They are ``strict``, ``paper``, ``survival``,
``pec``, ``sksurv``, ``survivaleval``, ``pycox`` and ``pycox_adjusted``."""


def as_convention(convention: str | Convention) -> Convention:
    """Look up a preset by name; pass a ``Convention`` through."""
    if isinstance(convention, Convention):
        return convention
    if isinstance(convention, str) and convention in CONVENTIONS:
        return CONVENTIONS[convention]
    custom = by_language("a Convention", r="a list of choices")
    raise InputError(
        f"`convention` must be {custom} or one of {', '.join(CONVENTIONS)}; got "
        f"{shown(convention)}.",
        "convention",
    )
