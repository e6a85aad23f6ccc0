"""A counterexample has one form, from which a reader can tell which numbers broke which inequality."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from ntrlib import METHODS, parts, problems
from ntrlib.checks import ABOVE_F, NEVER_RISES, Case, Claim, Hypotheses, Inequality, check, hunt, measures, prove, run
from ntrlib.checks.attacks.cases import SMOOTH
from ntrlib.checks.claims.hypotheses import Law, Play
from ntrlib.methods.ye2018 import ye2018
from ntrlib.problems.problem import bowl
from ntrlib.tables.table import typeset


def falls_twice_as_far(run):
    t, D, share = run.trace, run.trace.reference, 2.0
    fall = share * t.predicted
    yield Inequality(D[1:], D[:-1])
    yield Inequality(D[1:], (D - fall)[:-1], premise=t.outcome[:-1] == "accepted")


FALSE = Claim("Twice", "D falls by twice the prediction", falls_twice_as_far)


def test_the_form_of_a_hunt():
    """On x²/2 from 1 with B = 1/2, the step to -1 is rejected. The step to 1/2 predicts 1/2 - 1/16."""
    found = hunt(FALSE, ye2018, {"mu": "(0, 1)"}, [bowl()], runs=20)
    assert repr(found) == (
        "Twice, D falls by twice the prediction: fails\n"
        '    Inequality(D[1:], (D - fall)[:-1], premise=t.outcome[:-1] == "accepted") fails at trial 1,'
        " where it asks for 0.2 ≤ -0.375.\n"
        "    The left side is D[1:] = 0.2 (D at trial 2).\n"
        "    The right side is -0.375, from D[:-1] = 0.5 (D at trial 1), fall[:-1] = 0.875 (fall at trial 1).\n"
        "\n"
        "    trial                        0         1 ✗       2\n"
        "    ---------------------------  --------  --------  --------\n"
        "    f                            0.5       0.5       0.125\n"
        "    reference                    0.5       0.5       0.2\n"
        "    predicted, the model's fall  1         0.4375    0.125\n"
        "    outcome                      rejected  accepted  accepted\n"
        "\n"
        "    The run is on x²/2, from x₀ = 1, with the method's own parameters.\n"
        "\n"
        "    To repeat the run: .case.run(method)\n"
        "    To draw it: .explanation.picture()"
    )


@pytest.mark.parametrize(
    "find",
    [
        lambda: prove(FALSE, ye2018, {"eta": "[0.5, 1)"}),
        lambda: hunt(FALSE, ye2018, {"eta": "[0.5, 1)"}, runs=20),
        lambda: check(FALSE, [run(ye2018(eta=0.5), "beale")]),
    ],
    ids=["prove", "hunt", "check"],
)
def test_whoever_finds_it_shows_the_inequality_the_numbers_and_the_parameters(find):
    found = find()
    explanation = found.explanation
    assert explanation.lhs > explanation.rhs and explanation.inequality.startswith("Inequality(D[1:], (D - fall)[:-1]")
    for text in repr(found), found._repr_html_(), explanation.render("markdown"), explanation.render("latex"):
        assert f"fails at trial {explanation.trial}" in text and f"{explanation.lhs:.4g}" in text
        assert "predicted" in text and "eta" in text and "gnorm" not in text
    assert repr(pickle.loads(pickle.dumps(explanation))) == repr(explanation)


def test_the_adversarys_choices_are_numbers_and_its_formulas_are_folded_as_text():
    laws = Law(0.0, 2.0, "harmonic", 1.7), Law(3.0, feedback="|x_i|")
    problem = replace(SMOOTH[1], play=Play(Hypotheses("(0, 10]"), diagonal=laws))
    broken = Case(problem, {}, 3).run(ye2018)
    explanation = check(Claim("", "", lambda run: Inequality(1, run.trace.model_least)), [broken]).explanation
    x = broken.trace[1].x
    assert explanation.trial == 1
    assert explanation.chosen.rows == [["the diagonal of B", "(2, 3)", f"({2 / 2**1.7:.4g}, {3 * abs(x[1]):.4g})"]]
    shown, _, folded = explanation.render("html").partition("<details>")
    assert "diag(" not in shown and "diag(2/(k + 1)^1.7, 3·|x_i|)" in folded
    assert typeset("k^1.7.") == "k<sup>1.7</sup>."


def explained(function, problem="rosenbrock"):
    return check(Claim("", "", function), [run("ye2018", problem, maxiter=12)]).explanation


def test_two_sides_that_are_close_get_the_digits_that_tell_them_apart():
    assert explained(lambda run: Inequality(1 + 3e-9, 1.0)).demand == "1.000000003 ≤ 1"


def test_an_equation_is_shown_where_the_reader_wrote_it():
    def is_monotone(run):
        yield from measures.equal(run.trace.reference, run.trace.f)

    explanation = explained(is_monotone)
    assert explanation.inequality == "measures.equal(run.trace.reference, run.trace.f)" and " = " in explanation.demand


def test_an_entry_is_called_a_trial_only_if_it_is_one():
    def selected(run):
        f = run.trace.f[run.trace.outcome == "rejected"]
        yield Inequality(f, 0)

    assert explained(selected).place == "at entry 0 of columns from which the check has left some trials out"
    assert explained(lambda run: Inequality(run.trace.f[1:], 0)).place == "at trial 1"
    assert explained(lambda run: Inequality(run.trace.f.max(), 0)).place == "on the run as a whole"
    assert explained(lambda run: Inequality(run.trace.f[:-3], run.trace.f[3:])).place == "at trial 0"


def test_a_check_without_source_and_a_side_that_is_nan_are_still_explained():
    explanation = explained(eval("lambda run: Inequality(np.nan * run.trace.f, 1)", {**globals(), "np": np}))
    assert (explanation.inequality, explanation.demand) == ("Inequality 1 of the check", "nan ≤ 1")


def test_a_violation_that_is_only_rounding_says_so():
    explanation = explained(lambda run: Inequality(0, run.trace.f - np.nextafter(run.trace.f, np.inf)))
    assert "no more than the rounding of f" in explanation.sides[-1]


@pytest.mark.parametrize("problem", [bowl(), problems.get("rosenbrock")], ids=["one variable", "two"])
def test_a_run_in_one_or_two_variables_has_a_picture(problem):
    explanation = explained(falls_twice_as_far, problem)
    assert f"at trial {explanation.trial}" in explanation.picture().get_suptitle()
    assert "data:image/png" in explanation.render("html")


def test_a_larger_run_has_none():
    explanation = explained(falls_twice_as_far, "wood")
    assert "<img" not in explanation.render("html")
    with pytest.raises(ValueError, match="one or two variables"):
        explanation.picture()


def test_the_users_text_stays_text():
    odd = "<img src=x> $\\bad$"
    found = check(replace(FALSE, name=odd), [run("ye2018", replace(problems.get("wood"), name=odd), maxiter=5)])
    assert found._repr_html_().count("&lt;img") == 2 and "<img" not in found._repr_html_()
    assert "\\bad" not in found.explanation.render("latex")


def test_a_hunt_that_finds_nothing_says_what_it_tried():
    made = []

    def counted(run):
        made.append(len(run.trace))
        return ABOVE_F.inequalities(run)

    found = hunt(Claim("", "", counted), "ye2018", problems=["beale"], runs=30, steps=4)
    assert (found.runs, found.steps) == (30, sum(made[:30])) and f"in 30 runs with {found.steps} steps" in repr(found)


def test_the_form_of_a_proof():
    proof = prove(NEVER_RISES, replace(METHODS["amini2014"], reference=parts.Blend(eta=0.5)))
    assert repr(proof).splitlines()[:9] == [
        "Reference never rises, R_{k+1} ≤ R_k: refuted in 2 steps",
        "    Inequality(R[1:], R[:-1]) fails at trial 1, where it asks for 0.375 ≤ 0.25.",
        "    The left side is R[1:] = 0.375 (R at trial 2).",
        "    The right side is R[:-1] = 0.25 (R at trial 1).",
        "",
        "    trial      0    1 ✗    2",
        "    ---------  ---  -----  -----",
        "    f          1    0      0",
        "    reference  1    0.25   0.375",
    ]


def test_the_numbers_of_a_proof_at_a_methods_own_parameters():
    explanation = prove(NEVER_RISES, "amini2014").explanation
    assert explanation.trace.rows == [["f", "2", "0", "0"], ["reference", "2", "0.15", "0.225"]]
    assert explanation.demand == "0.225 ≤ 0.15"
