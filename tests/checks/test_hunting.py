from dataclasses import replace

import pytest

from ntrlib import METHODS, papers, parts
from ntrlib.checks import ABOVE_F, Claim, Inequality, check, hunt
from ntrlib.methods.ye2018 import ye2018

YE = papers.load("ye2018")
NEVER_UPHILL = Claim("Monotone", "f never rises", lambda run: Inequality(run.trace.f_next, run.trace.f))


@pytest.mark.parametrize("seed", range(2))
def test_it_finds_yes_18_unaided_and_shrinks_it_to_round_numbers(seed):
    claim = YE.lemma("Eq. 18").claim
    found = hunt(claim, *YE.family, runs=100, seed=seed)
    problem, parameters, steps = found.case
    assert found.verdict == "fails" == check(claim, [found.case.run(ye2018)]).verdict
    assert problem.n <= 2 and steps <= 3 and len(parameters) <= 3
    assert all(number == round(number, 1) for number in [*problem.x0, *parameters.values()])


def test_a_readers_claim_fails_only_for_the_parameter_that_breaks_it():
    def build(memory=0):
        return replace(METHODS["amini2014-standard"], reference=parts.WindowMax(memory))

    found = hunt(NEVER_UPHILL, build, {"memory": (0, 9)}, ["rosenbrock"], runs=40)
    assert found.verdict == "fails" and found.case.parameters == {"memory": 1} and "memory = 1" in repr(found)
    assert hunt(NEVER_UPHILL, build(), problems=["rosenbrock"], runs=20).verdict == "holds"


def test_the_search_comes_nearer_to_the_edge_than_its_first_draws():
    near = Claim("", "", lambda run: Inequality(1.0, 1 + (run.trace.f[0] - 20) ** 2))
    first, searched = (hunt(near, "ye2018", problems=["beale"], runs=runs, steps=1).margin for runs in (20, 400))
    assert 0 <= searched < first / 10


@pytest.mark.parametrize(
    ("arguments", "error", "cause"),
    [
        ((ye2018, {"eta": (0.9, 0.1)}), ValueError, "the range of eta"),
        ((ye2018, {"eta": (2.0, 3.0)}), ValueError, "eta must lie in"),
        ((ye2018, {"etta": (0.1, 0.9)}), TypeError, "etta"),
        (("ye2018", {"eta": (0.1, 0.9)}), ValueError, "a function that builds"),
        (("ye2019",), ValueError, "did you mean 'ye2018'"),
        (("ye2018", None, []), ValueError, "at least one problem"),
    ],
)
def test_a_bad_request_names_its_cause(arguments, error, cause):
    with pytest.raises(error, match=cause):
        hunt(NEVER_UPHILL, *arguments, runs=20)


def test_an_error_in_the_claim_passes_unchanged():
    with pytest.raises(ValueError, match="invalid literal"):
        hunt(Claim("", "", lambda run: int("mine")), "ye2018", runs=20)


def test_two_numbers_in_a_list_are_the_ends_of_a_range():
    tried = set()
    hunt(ABOVE_F, lambda eta: tried.add(eta) or ye2018(eta), {"eta": [0.1, 0.9]}, ["beale"], runs=20, steps=1)
    assert len(tried) > 2 and 0.1 <= min(tried) < max(tried) <= 0.9
