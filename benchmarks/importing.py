"""What a solve with a paper's method loads, and the time of `import ntrlib` as a ratio to that of `scipy.optimize`."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

REPEATS = 15
PROGRAM = """
import json, sys, time
start = time.perf_counter()
import scipy.optimize
between = time.perf_counter()
import ntrlib
end = time.perf_counter()
ntrlib.minimize(lambda x: x @ x, [1.0, 2.0], method="ye2018")
files = [module.__file__ for name, module in sys.modules.items() if name.partition(".")[0] == "ntrlib"]
print(json.dumps([between - start, end - between, files]))
"""


def main() -> None:
    with TemporaryDirectory() as cache:  # of bytecode, as an installed package has one
        environment = os.environ | {"PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        runs = [
            json.loads(subprocess.check_output([sys.executable, "-c", PROGRAM], env=environment))
            for _ in range(REPEATS)
        ]
    peer, ours = np.median([run[:2] for run in runs], axis=0)
    files = runs[0][2]
    lines = sum(len(Path(file).read_text("utf-8").splitlines()) for file in files)
    print(
        f"scipy.optimize takes {1e3 * peer:.0f} ms, and ntrlib adds {1e3 * ours:.0f} ms: a ratio of {ours / peer:.2f}."
    )
    print(f"A solve with Ye's method loads {len(files)} of ntrlib's modules, with {lines:,} lines.\n")


if __name__ == "__main__":
    main()
