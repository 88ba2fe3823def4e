import numpy as np
import pytest
import statsmodels.api as sm

from portes_cli import fit
from tests.models.support import LYNX, NILE, errors, values


def brute_force(y, orders, delay, trim, select):
    """The best threshold and the two regressions, from one least-squares fit after another."""
    first = max(*orders, delay)
    design = np.column_stack([np.ones(len(y)), *(np.roll(y, i + 1) for i in range(first))])[first:]
    response, switch = y[first:], design[:, delay]

    def regime(inside, largest):
        scores = []
        for count in range(1 if select == "aic" else largest + 1, largest + 2):
            squares = np.linalg.lstsq(design[inside, :count], response[inside])[1][0]
            scores.append((inside.sum() * np.log(squares / inside.sum()) + 2 * count, count))
        return min(scores)

    found = []
    for threshold in np.unique(switch):
        sides = list(zip((switch <= threshold, switch > threshold), orders, strict=True))
        share = (sides[0][0].sum() - 1) / (len(switch) - 1)
        if trim[0] <= share <= trim[1] and all(rows.sum() > 2 * p for rows, p in sides):
            scores, counts = zip(*(regime(*side) for side in sides), strict=True)
            found.append((sum(scores), threshold, counts))
    _, threshold, counts = min(found)
    below = switch <= threshold
    sides = zip((below, ~below), counts, strict=True)
    return threshold, below, [sm.OLS(response[r], design[r, :count]).fit() for r, count in sides]


@pytest.mark.parametrize(
    ("y", "orders", "delay", "trim", "select"),
    [
        (LYNX, [7, 2], 2, [0.1, 0.9], "aic"),
        (LYNX, [2, 3], 5, [0.3, 0.5], "none"),
        (LYNX[:57], [4, 4], 1, [0.0, 1.0], "aic"),
        (NILE.round(-2), [0, 1], 1, [0.1, 0.9], "aic"),
    ],
    ids=["lynx", "fixed orders", "short", "ties"],
)
def test_agrees_with_brute_force(y, orders, delay, trim, select):
    ours = fit(y, {"model": "tar", "p": orders, "delay": delay, "trim": trim, "select": select})
    threshold, below, (lower, upper) = brute_force(y, orders, delay, trim, select)
    expected = [*lower.params, *upper.params, lower.scale, upper.scale, threshold]
    assert values(ours) == pytest.approx(expected)
    assert errors(ours) == pytest.approx([*lower.bse, *upper.bse])
    assert ours.residuals[below] == pytest.approx(lower.resid_pearson)
    assert ours.residuals[~below] == pytest.approx(upper.resid_pearson)
    assert ours.log_likelihood == pytest.approx(lower.llf + upper.llf)
