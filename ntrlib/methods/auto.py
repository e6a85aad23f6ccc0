"""The default method."""

from ..method import Method
from ..parts import BFGS, Classical, Dogleg, GuMo

METHODS = {"auto": Method(GuMo(), BFGS(), Dogleg(), Classical())}
