"""The stop of `auto`. Read `scale_free.py` first: it is the whole story, and names the file of each chapter.

scale_free.py    the stop when no tolerance is set
state.py         the run's state: one object, which every function here is given
trigger.py       is it time to look?
measuring.py     the look; `probes/` measure the curvature of f
certificate.py   what the look found, in the units of `scale.py` and `tolerances.py`
remedies.py      what is left to try; `runaways.py` finds the variables that f has let go
verdict.py       why the solve ends, and the message of a success; `dead_end.py` finds the cause of a failure
noise.py         the noise in f, and when that is stale
watchful.py      what `auto` does under the user's gtol too, with the forward differences of `differences.py`
"""

from ntrlib.auto.stop.scale_free import ScaleFree
from ntrlib.auto.stop.watchful import Watchful

__all__ = ["ScaleFree", "Watchful"]
