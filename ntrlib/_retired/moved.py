"""Where the modules and names of earlier releases are now. Programs, notebooks and pickles still ask for them."""

_MEASURES = "checks.measures"
_RATES = f"{_MEASURES}.rates _retired.kit"
_PAPER = "papers.paper papers.lemmas papers.verdicts _retired.kit"
# A released module, and the modules that hold its names now. A home may be a module of `_retired`.
MOVED = {
    "checks": ".claims .runs .findings .explaining",
    "checks.claims": "checks.findings checks.explaining",
    "checks.hunting": "_retired.kit",
    "comparison": ".contest _retired.comparison",
    "comparison.contest": "_retired.comparison",
    "comparison.guards": "core.guards",
    "comparison.identity": "core.identity",
    "comparison.referee": "_retired.comparison",
    "comparison.results": "comparison.agreement",
    "core.table": "core.text",
    "display.evidence": "_retired.display",
    "display.reports": "_retired.display",
    "display.widgets": "_retired.widgets",
    "display.widgets.controls": "_retired.widgets",
    "display.widgets.scene": "_retired.widgets",
    "display.widgets.tables": "_retired.widgets",
    "differences": "core.differences core.arrays",
    "driver": "solver.driver solver.stopping",
    "loop": "solver.loop",
    "method": "solver.method core.validate",
    "methods.auto": "_retired.models",
    "methods.quasi_newton": "methods.auto _retired.models",
    "objective": "core.objective core.arrays",
    "options": "solver.options",
    "parts.adaptive": "parts.radius.adaptive",
    "parts.conic": "parts.model.conic",
    "parts.dense": "parts.model.dense",
    "parts.exact": "parts.step.factorised",
    "parts.hessian": "parts.model.hessian",
    "parts.limited": "parts.model.limited",
    "parts.model.secant": "_retired.models",
    "parts.radius": ".stepwise",
    "parts.secant": "parts.model.secant _retired.models",
    "parts.step": ".paths",
    "reproductions": "_retired.kit",
    "reproductions.cells": "papers.cells comparison.agreement",
    "reproductions.common": f"{_MEASURES}.trace {_MEASURES}.statements {_RATES}",
    "reproductions.conic": f"{_MEASURES}.conic",
    "reproductions.controls": "checks.near_misses checks.faults _retired.kit",
    "reproductions.paper": _PAPER,
    "reproductions.record": "papers.record",
    "reproductions.kit": "",
    "reproductions.kit.cells": "papers.cells",
    "reproductions.kit.conic": f"{_MEASURES}.conic",
    "reproductions.kit.controls": "checks.near_misses",
    "reproductions.kit.faults": "checks.faults",
    "reproductions.kit.inequalities": f"{_MEASURES}.statements",
    "reproductions.kit.paper": _PAPER,
    "reproductions.kit.quantities": f"{_MEASURES}.trace",
    "reproductions.kit.rates": _RATES,
    "reproductions.kit.record": "papers.record",
    "reproductions.kit.retired": "_retired.kit",
    "status": "core.status",
    "table": "core.table core.text",
    "trace": "solver.trace",
}

# A paper's modules are now the files of its folder. Where two have a name, the first had it in the release.
for _key, _files in {
    "ye2018": "tables empirical lemmas",
    "mo2006": "tables lemmas empirical readings",
    "cui2014": "tables empirical lemmas variants",
    "amini2014": "lemmas empirical",
    "simple-conic": "lemmas empirical",
}.items():
    _name = _key.replace("-", "_")
    _homes = {file: f"papers._bundled.{_key}.{file}" for file in _files.split()}
    MOVED[f"reproductions.{_name}"] = " ".join([f"_retired.papers.{_name}", *_homes.values()])
    MOVED |= {f"reproductions.{_name}.{file}": f"_retired.papers.{_name} {home}" for file, home in _homes.items()}
