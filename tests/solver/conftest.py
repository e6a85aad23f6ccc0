import pytest

from ntrlib import METHODS


def covering():
    """Few methods that between them use every kind of model, step, radius and recovery.

    A reference sees only finite values of f, so awkward input cannot tell one from another.
    """
    kinds = {key: {type(part) for part in (m.model, m.step, m.radius, m.recovery)} for key, m in METHODS.items()}
    chosen, seen = ["auto"], kinds["auto"] | kinds.pop("quasi-newton")
    while new := max((found - seen for found in kinds.values()), key=len):
        chosen.append(next(key for key, found in kinds.items() if found - seen == new))
        seen |= new
    return chosen


@pytest.fixture(params=covering())
def key(request):
    return request.param
