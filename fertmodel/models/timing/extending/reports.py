"""What a user's steps report with no further code: their flows, and their variables' means."""

import numpy as np

from fertmodel.models.timing.backward import Solved
from fertmodel.models.timing.forward import Distribution, by_age
from fertmodel.models.timing.moments import PROFILES
from fertmodel.models.timing.params import Params
from fertmodel.models.timing.states import ABILITIES, AGES, EDUCATIONS, QUARTILES
from fertmodel.models.timing.steps import Step, Types
from fertmodel.numerics.jit import Floats


def flow_names(step: Step) -> list[str]:
    """The name of its whole flow, and then of each option's if it has several."""
    if isinstance(step, Types):
        return []
    count = len(step.options)
    numbers = range(1, count + 1) if count > 1 else ()
    return [step.name, *(f"{step.name}_option{number}" for number in numbers)]


def variables(p: Params) -> list[str]:
    """The state variables that she has declared."""
    return [name for step in p.steps for name in (*step.states, *step.fleeting)]


def flows_by_state(p: Params, solved: Solved, women: Distribution) -> dict[str, Floats]:
    """For each flow, the share of all women who move, by the state that they move from."""
    found: dict[str, Floats] = {}
    for step in p.steps:
        moving = np.zeros((len(step.options), len(women.mass)))
        for t, turns in enumerate(solved.space.turns):
            if step.name in turns:
                facing = women.facing[step.name, t]
                chance = solved.decisions[step.name, t].chance
                moving[:, turns[step.name].source] = np.einsum(
                    "sk,sok->os", facing, chance
                )
        whole_and_parts = [moving.sum(axis=0), *moving]
        found.update(zip(flow_names(step), whole_and_parts, strict=False))
    return found


def totals_by_state(
    p: Params, solved: Solved, women: Distribution
) -> dict[str, Floats]:
    """The flows, and each variable summed over the women who end a period in each state."""
    s = solved.space.states
    mass = women.mass.sum(axis=1)
    found = flows_by_state(p, solved, women)
    found |= {name: mass * s.own[name] for name in variables(p)}
    if s.was_married.any():
        found["ever_married"] = mass * s.ever_married
    return found


def per_woman(solved: Solved, amount: Floats) -> Floats:
    """An amount by state, as a mean over each quartile's women, [quartile, period]."""
    s = solved.space.states
    return QUARTILES * by_age(s, s.quartile, amount)


def own_moments(p: Params, solved: Solved, women: Distribution) -> dict[str, float]:
    """NAME_AGE and NAME_qN_AGE for each flow and variable, and NAME and NAME_qN over a life."""
    s = solved.space.states
    found = {}
    flows = [name for step in p.steps for name in flow_names(step)]
    for name, amount in totals_by_state(p, solved, women).items():
        means = per_woman(solved, amount)
        groups = {name: means.mean(axis=0)}
        groups |= {f"{name}_{q}": row for q, row in zip(ABILITIES, means, strict=True)}
        for group, row in groups.items():
            if name in flows:
                found[group] = row.sum()
            names = [f"{group}_{age}" for age in AGES.tolist()]
            found.update(zip(names, row.tolist(), strict=True))
    if s.was_married.any():
        mass = women.mass.sum(axis=1)
        with np.errstate(invalid="ignore"):
            now = by_age(s, s.education, mass * s.married) / by_age(
                s, s.education, mass
            )
        for e, t in PROFILES["married"]:
            found[f"currently_married_{EDUCATIONS[e]}_{AGES[t]}"] = now[e, t]
    return found
