"""Appendix 1.E's two small models: the printed solutions against numerical ones."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize, minimize_scalar

from fertmodel.display import table
from fertmodel.numerics.jit import Floats
from fertmodel.replication.exhibits import Exhibit, Row, beside, builds

# An example of ours.
THETA = 0.6  # the weight of children in utility
GAMMA = 0.4  # the elasticity of their quality to education
CHI = 0.1  # the cost of a child
GIVEN = 2.0  # children, where births are fixed
_EXAMPLE = (
    f"The printed formula against a search, at θ = {THETA}, γ = {GAMMA} and χ = {CHI}."
)


def _loss(choice: Floats | list[float]) -> float:
    children, education = choice
    consumption = max(1 - children * (CHI + education), 1e-300)
    return -np.log(consumption) - THETA * np.log(children * education**GAMMA)


def _elasticity(
    gamma: float, psi: float = 2.3, cost: float = 0.1, n: float = 2.0
) -> float:
    """Of births to their cost in 1.E.2, with u(ℰ) set so that n is chosen at each γ."""
    quality = (1 - n * cost) ** -gamma * cost / (psi * np.exp(-psi * n))

    def net_gain(children: float, chi: float) -> float:
        benefit = psi * np.exp(-psi * children) * quality
        return benefit - (1 - children * chi) ** -gamma * chi

    dearer = brentq(net_gain, 0, 5, (cost * 1.001,))
    cheaper = brentq(net_gain, 0, 5, (cost / 1.001,))
    return float(np.log(dearer / cheaper) / (2 * np.log(1.001)))


@builds("Appendix 1.E")
def closed_forms() -> Exhibit:
    """The closed forms for children and education, beside a numerical maximum."""
    free = minimize(
        lambda x: _loss(np.exp(x)),
        [0.0, -2.0],
        method="Nelder-Mead",
        options={"xatol": 1e-9, "fatol": 1e-14},
    )
    fixed = minimize_scalar(lambda e: _loss([GIVEN, e]), bounds=(1e-6, 0.39))
    formulas = {
        "children": THETA * (1 - GAMMA) / (CHI * (1 + THETA)),
        "education": GAMMA * CHI / (1 - GAMMA),
        "education, births fixed": THETA
        * GAMMA
        / (1 + THETA * GAMMA)
        * (1 / GIVEN - CHI),
    }
    frame = pd.DataFrame({"paper": formulas}).assign(ours=[*np.exp(free.x), fixed.x])
    rows = beside(frame["paper"], frame["ours"])
    rows += [
        Row(f"elasticity at γ = {gamma}", ours=_elasticity(gamma))
        for gamma in (0.3, 0.9)
    ]
    return Exhibit(table(frame, 4), rows, _EXAMPLE)
