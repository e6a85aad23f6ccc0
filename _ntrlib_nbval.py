"""The pytest plugin with which nbval validates ntrlib's notebooks. See docs/refreshing.md.

pytest loads it in every project, so it stands outside the package, and imports nothing until it meets such a notebook.
"""

import re
from typing import Any

# The notebooks of the first two releases ask for nothing in their metadata, and are known by these imports.
RELEASED = re.compile(r"^from ntrlib\.(display|reproductions)\b", re.MULTILINE)


def _asks(notebook: Any) -> bool:
    if "ntrlib" in notebook.metadata:
        return bool(notebook.metadata["ntrlib"])
    return any(cell.cell_type == "code" and RELEASED.search(cell.source) for cell in notebook.cells)


def pytest_itemcollected(item: Any) -> None:
    if type(item).__module__ != "nbval.plugin" or not _asks(item.parent.nb):
        return
    from nbval.kernel import CURRENT_ENV_KERNEL_NAME

    from ntrlib._notebook.fragile import reconcile

    # The kernel called python3 may be another environment's. --nbval-kernel-name still overrides this.
    item.parent.nb.metadata["kernelspec"] = {"name": CURRENT_ENV_KERNEL_NAME}
    compare = item.compare_outputs

    def compare_within_ranges(fresh: list[dict], stored: list[dict]) -> bool:
        reconcile(fresh, stored, item.cell.metadata.get("ranges", []))
        return compare(fresh, stored)

    item.compare_outputs = compare_within_ranges
