"""The regression behind a child penalty, with errors that allow for each woman's own history."""

import numpy as np
import pandas as pd
from scipy import sparse

from fertmodel.models.common.results import ratio
from fertmodel.numerics.jit import Floats

COLUMNS = ["effect", "effect_se", "share", "share_se"]


def event_study(rows: pd.DataFrame, outcome: pd.Series, base: float) -> pd.DataFrame:
    """Regress an outcome on dummies for `time` since the birth, leaving out the time `base`.

        y = α[time] + β[age] + γ[year] + ε

    `rows` has `cluster`, `time` and `age`, and may have `year` and `weight`. For each time, the
    result has the `effect` α, and its `share` of the mean that the other dummies alone predict.
    Errors are clustered. If the rows cannot tell the times from the ages, all is missing.
    """
    time, times = pd.factorize(rows["time"], sort=True)
    found = pd.DataFrame(np.nan, times, COLUMNS)
    if base not in times:
        return found
    at_time = _dummies(time)
    others = times != base
    controls = [
        _dummies(pd.factorize(rows[name])[0])
        for name in ("age", "year")
        if name in rows
    ]
    design = sparse.hstack([at_time[:, others], *controls], format="csr")
    weight = rows["weight"].to_numpy(float) if "weight" in rows else np.ones(len(rows))
    gram = (design.T @ (design * weight[:, None])).toarray()
    inverse = np.linalg.pinv(gram, rcond=1e-11, hermitian=True)
    if not np.allclose(np.diag(inverse @ gram)[: others.sum()], 1, atol=1e-6):
        return found

    y = outcome.to_numpy(float)
    picks = np.eye(len(times), len(gram))[np.cumsum(others) - 1]
    picks[~others] = 0  # each time's row picks out its α
    fit = inverse @ (design.T @ (weight * y))
    mass = at_time.T @ weight
    effect = picks @ fit
    mean = at_time.T @ (weight * y) / mass
    otherwise = mean - effect

    # Each cluster's pull on the estimates, [cluster, time]. Their spread gives the errors.
    clusters = _dummies(pd.factorize(rows["cluster"])[0]).T
    residual = weight * (y - design @ fit)
    deviation = weight * (y - mean[time])
    on_effect = clusters @ (design * residual[:, None]) @ (inverse @ picks.T)
    on_mean = (clusters @ (at_time * deviation[:, None])).toarray() / mass
    on_share = ratio(on_effect * mean - on_mean * effect, otherwise**2)
    columns = effect, _error(on_effect), ratio(effect, otherwise), _error(on_share)
    return pd.DataFrame(np.column_stack(columns), times, COLUMNS)


def _dummies(codes: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((np.ones(codes.size), (np.arange(codes.size), codes)))


def _error(pulls: Floats) -> Floats:
    clusters = len(pulls)
    return np.sqrt(ratio(clusters * (pulls**2).sum(axis=0), clusters - 1))
