import numpy as np
import pytest

from ntrlib.checks import Claim, Inequality, check, run


@pytest.mark.parametrize(
    ("inequality", "verdict"),
    [
        (Inequality(1.0, 2.0), "holds"),
        (Inequality(1 + 1e-14, 1.0), "holds"),
        (Inequality(1 + 1e-10, 1.0), "fails"),
        (Inequality(np.nan, 1.0), "fails"),
        (Inequality(2.0, 1.0, premise=False), "not exercised"),
    ],
)
def test_verdicts_of_a_check(inequality, verdict):
    assert check(Claim("", "", lambda run: [inequality]), [run("auto", "beale")]).verdict == verdict
