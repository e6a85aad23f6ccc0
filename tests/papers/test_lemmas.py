"""Each check can tell, and is the code that its notebook shows."""

from dataclasses import replace
from functools import cache

import pytest

from ntrlib import METHODS, papers, parts
from ntrlib.checks import check, faults, near_misses, run
from ntrlib.checks.measures import rates
from ntrlib.core.identity import Digests
from tests.papers.edits import notebook

PAPERS = {key: papers.load(key) for key in papers.KEYS}
read_notebook = cache(notebook)
each_lemma = pytest.mark.parametrize(
    ("key", "lemma"),
    [pytest.param(key, lemma, id=f"{key}, {lemma.claim.name}") for key in PAPERS for lemma in PAPERS[key].lemmas],
)
SUPERLINEAR = ("ye2018", "Theorem 2"), ("cui2014", "Theorem 12"), ("amini2014", "Superlinear convergence")


@each_lemma
def test_each_check_fails_on_its_near_miss(key, lemma):
    found = check(lemma.claim, [lemma.control()])
    assert found.verdict == "fails"
    # The margin of a limit, of a count or of a wait that never ends is no measure of how slight the fault is.
    assert found.margin > -0.05 or lemma.kind == "evidence" or "number of" in lemma.claim.statement


@each_lemma
def test_the_notebook_shows_the_check_that_gives_the_verdict(key, lemma):
    scope, sources, examined = read_notebook(key)
    if lemma.claim.name not in examined and lemma.claim.name not in PAPERS[key].about["places"]:
        return  # what the authors do not claim may be left to the verdict box
    name = examined[lemma.claim.name]
    assert Digests()(scope[name]) == Digests()(lemma.claim.inequalities)
    assert len(sources[name].splitlines()) <= 12


@pytest.mark.parametrize(("key", "name"), SUPERLINEAR)
@pytest.mark.parametrize("share", [0.92, 0.999, 0.999999])
def test_no_linear_rate_passes_for_superlinear(key, name, share):
    damped = near_misses.linear(METHODS[key], share)
    runs = [damped(), *(replace(damped, problem=problem)() for problem in rates.CENTRED[4:])]
    assert [check(PAPERS[key].lemma(name).claim, [each]).verdict for each in runs] == ["fails"] * len(runs)


@pytest.mark.parametrize(("key", "name"), [*SUPERLINEAR, ("mo2006", "Lemma 4.2"), ("mo2006", "Theorem 4.1")])
def test_a_run_outside_the_premises_is_not_counted_and_newtons_method_passes(key, name):
    newton, claim = near_misses.newton(METHODS[key]), PAPERS[key].lemma(name).claim
    for outsider in replace(newton, step=parts.Cauchy()), replace(newton, model=faults.Distorted(newton.model, 1.1)):
        assert check(claim, [run(outsider, rates.CENTRED[4], gtol=1e-60, maxfev=500)]).verdict == "not exercised"
    assert check(claim, rates.local_runs(newton)).verdict == "holds"
