"""The two figures of a proof: its map, and its facts on one run."""

from itertools import pairwise
from random import Random

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from ntrlib import Method, checks, parts, show
from ntrlib.display.argument import VALLEY
from ntrlib.display.map_layout import ACROSS, between_boxes, boxed, layout


def test_the_valley_has_the_gradient_and_the_constants_that_it_states():
    for x in np.random.default_rng(0).normal(0, 3, (200, 2)):
        np.testing.assert_allclose(VALLEY.jac(x), approx_fprime(x, VALLEY.fun), atol=1e-5)
        assert np.linalg.norm(approx_fprime(x, VALLEY.jac), 2) <= VALLEY.lipschitz
        assert VALLEY.fun(x) >= VALLEY.floor == VALLEY.fun(np.zeros(2))


def test_the_figure_shows_the_run_with_the_floor_and_the_ceiling_of_the_proof():
    method = Method(parts.WeightedMean(3), parts.BFGS(), parts.Dogleg(), parts.Classical())
    figure = show.convergence(method)
    drawn = {line.get_label(): np.array(line.get_ydata()) for ax in figure.axes for line in ax.lines}
    t = checks.run(method, VALLEY).trace
    count = 1 + np.argmax(t.gnorm_next < 0.01)
    assert f"takes {count} trials" in repr(figure) and np.array_equal(drawn["radius Δ"], t.radius[:count])
    assert len(drawn["rejection"]) == (t.outcome[:count] == "rejected").sum() > 0
    largest = [max(list(dict.fromkeys(t.f[: k + 1]))[-3:]) for k in range(count)]
    assert np.array_equal(drawn["ceiling"], largest) and (drawn["ceiling"] > drawn["reference"]).any()
    tau, M = checks.measures.cauchy_share(checks.run(method, VALLEY, gtol=0.01)), t.model_norm[:count].max()
    sigma = min(1 / M, 0.75 * tau / ((16 + M) / 2))
    assert drawn["floor δ"][0] == pytest.approx(0.25 * sigma * 0.01)


def test_a_method_without_a_proof_has_no_figure():
    with pytest.raises(ValueError, match=r"no proof to draw: .* says 'refuted'"):
        show.convergence("ye2018")


@pytest.mark.parametrize("seed", range(10))
def test_every_arrow_of_a_map_points_down_and_no_row_is_too_wide(seed):
    rng, names = Random(seed), list("abcdefghijkl")
    uses = [(a, b) for a in names for b in names if a < b and rng.random() < 0.15]
    repairs = dict(rng.sample(names, 2) for _ in range(3))
    box_of = boxed(names, uses, repairs)
    boxes = list(dict.fromkeys(box_of.values()))
    placed = layout(boxes, between_boxes(uses, box_of))
    assert all(placed.row[b] == placed.row[a] + 1 for route in placed.routes.values() for a, b in pairwise(route))
    assert np.bincount([placed.row[box] for box in boxes]).max() <= ACROSS
    assert all((box_of[a], box_of[b]) in placed.routes or box_of[a] == box_of[b] for a, b in uses)
