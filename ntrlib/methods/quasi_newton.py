"""The method that `auto` is when it has no Hessian. docs/benchmarks.md measures what each part contributes."""

from ntrlib.parts import BFGS, GuMo, LimitedMemory, ScaledNewton
from ntrlib.parts.model.long import LongMemory
from ntrlib.parts.radius.guarded import Guarded
from ntrlib.solver.method import Method

QUASI_NEWTON = Method(GuMo(0.2), LongMemory(), ScaledNewton(), Guarded(), accept=0.1)

# Released names, which no method uses: a dense model, a short memory, and the n at which the second is the quicker.
DENSE = BFGS(safeguard="sign", initial="scaled", self_scaling=True, use_values=True)
LIMITED = LimitedMemory(use_values=True)
LARGEST_DENSE = 500
