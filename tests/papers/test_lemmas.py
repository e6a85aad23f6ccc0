"""Each check can tell, and its notebook shows it."""

from dataclasses import replace
from functools import cache

import pytest

from ntrlib import METHODS, papers, parts
from ntrlib.checks import check, run
from ntrlib.checks.controls import faults, near_misses
from ntrlib.checks.measures import rates
from ntrlib.papers.lemmas import theorem_of
from tests.papers.edits import notebook

PAPERS = {key: papers.load(key) for key in papers.KEYS}
read_notebook = cache(notebook)
LEMMAS = [(key, lemma) for key in PAPERS for lemma in PAPERS[key].lemmas if not theorem_of(lemma)]
each_lemma = pytest.mark.parametrize(
    ("key", "lemma"), LEMMAS, ids=[f"{key}, {each.claim.name}" for key, each in LEMMAS]
)
SUPERLINEAR = ("ye2018", "Theorem 2"), ("cui2014", "Theorem 12"), ("amini2014", "Superlinear convergence")


@each_lemma
def test_each_check_fails_on_its_near_miss(key, lemma):
    found = check(lemma.claim, [lemma.control()])
    assert found.verdict == "fails"
    # The margin of a limit, of a count or of a wait that never ends is no measure of how slight the fault is.
    assert found.margin > -0.05 or lemma.kind == "evidence" or "number of" in lemma.claim.statement


@each_lemma
def test_the_notebook_shows_a_short_check_of_each_of_the_authors_lemmas(key, lemma):
    _, sources, examined = read_notebook(key)
    if lemma.claim.name not in examined and lemma.claim.name not in PAPERS[key].about["places"]:
        return  # what the authors do not claim may be left to the verdict box
    assert len(sources[examined[lemma.claim.name]].splitlines()) <= 12


GLOBAL_THEORY = {
    "ye2018": "Lemma 1; Lemma 2; Lemma 3; Theorem 1",
    "mo2006": "Lemma 3.1; Lemma 3.2; Lemma 3.3; Lemma 3.4; Lemma 3.5; Theorem 3.1",
    "cui2014": "Lemma 6; Lemma 7; Lemma 8; Lemma 9; Lemma 10; Theorem 11",
    "simple-conic": "Lemma 1; Lemma 2; Lemma 3; Lemma 4; Lemma 5; Lemma 6, as stated; Theorem 7",
    "amini2014": "Our theorem",
}


@pytest.mark.parametrize("key", GLOBAL_THEORY)
def test_the_global_theory_is_proved_or_else_refuted_with_its_repair_proved(key):
    recorded = {row["claim"]: (row["verdict"], row["evidence"]) for row in PAPERS[key].recorded("claims")}
    repairs = {entry["repairs"]: name for name, entry in PAPERS[key].about["claims"].items() if "repairs" in entry}
    for name in GLOBAL_THEORY[key].split("; "):
        assert recorded[repairs[name] if recorded[name][0] == "fails" else name] == ("holds", "proved"), name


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
