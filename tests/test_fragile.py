"""What notebook validation lets pass, and what it does not."""

import pytest

from tools import fragile


@pytest.mark.parametrize(
    ("stored", "fresh", "ranges", "passes"),
    [
        ("ratio ~0.90", "ratio ~0.93", [[0.88, 0.92]], True),
        ("ratio ~0.90", "ratio ~1.00", [[0.88, 0.92]], False),
        ("ratio ~0.90", "ratio ~1.00", [], False),
        ("ratio 0.90", "ratio 0.91", [], False),
        ("~1,200 and ~3", "~1,230 and ~4", [[1190, 1210], [3, 3]], True),
        ("~1,200 and ~3", "~1,230 and ~5", [[1190, 1210], [3, 3]], False),
        ("margin ~0", "margin ~-0.2", [[0, 0]], False),
        ("margin ~1.2e-05", "margin ~1.2e-04", [[1.2e-05, 1.2e-05]], False),
        ("holds, ~2", "fails, ~2", [[2, 2]], False),
        ("44 → ~46 (near)", "44 → ~44 (exact)", [], True),
        ("44 → ~46 (near)", "45 → ~46 (near)", [], False),
        ("44 → 46 (near)", "44 → 45 (near)", [], False),
    ],
)
def test_only_a_fragile_figure_within_its_range_may_differ(stored, fresh, ranges, passes):
    stored, fresh = ([{"data": {"text/html": text}}] for text in (stored, fresh))
    fragile.reconcile(fresh, stored, ranges)
    assert (fresh == stored) == passes
