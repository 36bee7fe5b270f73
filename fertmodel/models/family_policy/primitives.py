"""Units, grids, and what households take as given. A period is a decade.

One unit of money is ten years of median household income. Arrays by age run from 20 to 80.
"""

from typing import Any, NamedTuple

import numpy as np

from fertmodel._errors import InputError, real_number, whole_number
from fertmodel.models.family_policy.params import FULL_TIME, MOST_CHILDREN, Params
from fertmodel.numerics.jit import Floats, Ints
from fertmodel.numerics.simd import power

YEARS = 10
MEDIAN_INCOME = 49_445  # dollars a year
DOLLARS = YEARS * MEDIAN_INCOME
AGES = (20, 30, 40, 50, 60, 70, 80)
# Positions in AGES.
PARENT = 0
GIVER = 1
EMPTY_NEST = 2
LAST_WORK = 4
RETIRED = 5
LAST = 6
COUPLE = 2
COUPLE_NEEDS = 1.7  # the equivalence scale is Λ(n) = 1.7 + 0.5 n
CHILD_NEEDS = 0.5
# Stands for none: spending per child needs a child to divide by.
_FEWEST_CHILDREN = 1e-3


class Sizes(NamedTuple):
    """The numerical settings, which `solve` describes."""

    skill_points: int
    asset_points: int
    child_steps: int
    skill_width: float
    asset_top: float

    def checked(self) -> "Sizes":
        return Sizes(
            whole_number("skill_points", self.skill_points, 21, 301),
            whole_number("asset_points", self.asset_points, 16, 300),
            whole_number("child_steps", self.child_steps, 2, 16),
            real_number("skill_width", self.skill_width, 4, 30),
            real_number("asset_top", self.asset_top, 1, 1e5),
        )


class Grids(NamedTuple):
    """Where the model is solved."""

    skill: Floats  # human capital, evenly spaced in logs
    young: slice  # the part of it that 20-year-olds occupy
    assets: Floats
    gifts: Floats  # a new household's assets
    children: Floats  # each whole number appears twice, for the slopes on its two sides
    bracket: Ints  # the whole number at the start of each node's stretch


def make_grids(p: Params, sizes: Sizes) -> Grids:
    """Centre the grids on the human capital that parents would roughly pass on unchanged."""
    step = sizes.skill_width / (sizes.skill_points - 1)
    smallest = min(p.shock_sd, p.ability_sd)
    if step > 1.75 * smallest:
        raise InputError(
            f"{sizes.skill_points} skill_points are too few for shocks as small as "
            f"{smallest:g}; use more"
        )
    education = p.education_return * np.log(1.5 * p.public_education)
    own_part = np.log(p.skill_scale) - p.ability_sd**2 / 2 + education
    centre = own_part / (1 - p.spillover)
    offsets = sizes.skill_width * np.linspace(-0.46, 0.54, sizes.skill_points)
    spread = 9 * p.ability_sd / np.sqrt(1 - p.spillover**2)
    reach = 0.045 * sizes.skill_width * (1 + spread)
    young = np.flatnonzero(np.abs(offsets) <= reach)
    earnings = 0.4 * np.exp(centre)

    def crowded(bend: float, top: float, points: int) -> Floats:
        return earnings * bend * np.expm1(np.linspace(0, np.log1p(top / bend), points))

    bracket = np.repeat(np.arange(MOST_CHILDREN), sizes.child_steps + 1)
    children = bracket + np.tile(
        np.linspace(0, 1, sizes.child_steps + 1), MOST_CHILDREN
    )
    return Grids(
        skill=np.exp(centre + offsets),
        young=slice(young[0], young[-1] + 1),
        assets=crowded(0.05, sizes.asset_top, sizes.asset_points),
        gifts=crowded(0.1, sizes.asset_top / 10, max(8, sizes.asset_points // 4)),
        children=np.maximum(children, _FEWEST_CHILDREN),
        bracket=bracket,
    )


def lognormal_odds(grid: Floats, median: Floats, sd: float) -> Floats:
    """For each median, the chance of each point of a grid that is evenly spaced in logs."""
    distance = ((np.log(grid) - np.log(median)[:, None]) / sd) ** 2
    beyond_nearest = distance - distance.min(axis=1, keepdims=True)
    density = np.exp(-0.5 * np.minimum(beyond_nearest, 200))
    return density / density.sum(axis=1, keepdims=True)


def needs(children: Any) -> Any:
    """The equivalence scale Λ(n)."""
    return COUPLE_NEEDS + CHILD_NEEDS * children


class Economy:
    """A set of parameters in the model's units, with the laws of motion that it implies."""

    def __init__(self, p: Params, grids: Grids) -> None:
        self.params = p
        self.grids = grids
        self.discount = p.discount**YEARS
        self.depreciation = 1 - (1 - p.depreciation) ** YEARS
        self.bonus = p.bonus / DOLLARS
        self.dividend = p.dividend / MEDIAN_INCOME
        self.schooling = p.public_education + p.school_boost / (2 * DOLLARS)
        self.care_price = p.care_price / MEDIAN_INCOME / p.care_need
        self.free_care = p.care_need * p.free_care / FULL_TIME
        wholes = range(MOST_CHILDREN + 1)
        self.tax_level = np.array([p[f"tax_level_{n}"] for n in wholes])
        self.tax_progressivity = np.array([p[f"tax_progressivity_{n}"] for n in wholes])
        survival = [p.get(f"survival_{age}", 1.0) for age in AGES[:LAST]]
        self.survival = np.ones(LAST) if p.no_mortality else np.array(survival)
        self.alive = np.cumprod([1.0, *self.survival])
        self.learning = [p.get(f"learning_{age}", 0.0) for age in AGES[:LAST]]

        # For full-time workers: the odds of next decade's skill, and its elasticity to today's.
        h = grids.skill
        learned = [level * h**p.learning_curve for level in self.learning]
        self.moves = [self.shocked(h + gain) for gain in learned[:RETIRED]]
        self.moves.append(np.eye(h.size))
        self.stretch = [(h + p.learning_curve * gain) / (h + gain) for gain in learned]
        self.shocks = self.shocked(h)

    def shocked(self, skill: Floats) -> Floats:
        """The odds of h' = exp(z) × skill, with z normal (equation 1.12)."""
        p = self.params
        return lognormal_odds(
            self.grids.skill, np.exp(p.shock_mean) * skill, p.shock_sd
        )

    def child_skill(
        self, skill: Floats, education: Floats, added: float = 0.0
    ) -> Floats:
        """E h_k = Z h^ρ (ℰ^ξ + e^ξ)^(κ/ξ), with `added` on top of ℰ (equation 1.11)."""
        p = self.params
        xi = p.education_exponent
        inputs = (self.schooling + added) ** xi + education**xi
        return p.skill_scale * skill**p.spillover * inputs ** (p.education_return / xi)

    def child_odds(self, expected: Floats) -> Floats:
        """The odds of a child's human capital at 20, given its mean."""
        sd = self.params.ability_sd
        grids = self.grids
        median = expected * np.exp(-(sd**2) / 2)
        return lognormal_odds(grids.skill[grids.young], median, sd)

    def child_weight(self, children: Any) -> Any:
        """Ψ(n) = 1 - exp(-ψ n) (equation 1.9)."""
        return -np.expm1(-self.params.child_satiation * children)

    def utility(self, x: Floats) -> Floats:
        """u(x) = x^(1-γ) / (1-γ) (equation 1.10)."""
        exponent = 1 - self.params.curvature
        return power(x, exponent) / exponent

    def schedule(self, children: Any) -> tuple[Any, Any]:
        """The income tax's level τ and progressivity λ, linear between whole numbers."""
        wholes = np.arange(MOST_CHILDREN + 1)
        level = np.interp(children, wholes, self.tax_level)
        return level, np.interp(children, wholes, self.tax_progressivity)

    def after_tax(self, earnings: Floats, children: Any) -> Floats:
        """What is kept of earnings: τ y^(1-λ) (equation 1.13)."""
        level, progressivity = self.schedule(children)
        with np.errstate(divide="ignore"):  # the retired earn nothing
            return level * np.exp((1 - progressivity) * np.log(earnings))


class Decade:
    """The policies and prices of one decade. Firms set both prices from capital per worker."""

    def __init__(self, economy: Economy, capital_ratio: float, tax: float) -> None:
        p = economy.params
        alpha = p.capital_share
        self.economy = economy
        self.capital_ratio = capital_ratio
        self.tax = tax
        self.interest = alpha * capital_ratio ** (alpha - 1) - economy.depreciation
        self.wage = (1 - alpha) * capital_ratio**alpha
        # What a unit saved pays, after tax.
        self.gross = 1 + (1 - p.capital_tax) * self.interest
        self.price = 1 + tax

    def income(self, age: int, skill: Floats, children: Any = 0.0) -> Floats:
        """After-tax earnings or the pension, and dividends, from age 30 on."""
        economy = self.economy
        earnings = self.wage * skill
        pension = economy.params.pension * earnings
        own = pension if age >= RETIRED else economy.after_tax(earnings, children)
        return own + economy.dividend * (COUPLE + children)

    def demands(self, children: Any) -> tuple[Any, Any]:
        """Consumption, and the transfer to each child, per unit of z = μ^(-1/γ).

        μ is the marginal value of money. The first-order conditions u'(c/Λ)/Λ = (1 + τ_c) μ and
        Ψ(n) ν u'(a_k) = n μ make both proportional to z.
        """
        p = self.economy.params
        weight = self.economy.child_weight(children) / np.maximum(children, 1e-300)
        elasticity = 1 / p.curvature
        consumption = (needs(children) ** (p.curvature - 1) / self.price) ** elasticity
        transfer = (p.transfer_weight * weight) ** elasticity
        return consumption, transfer
