"""The earlier homes of this package's modules that pickles name. See `lpbackend.moved`."""

from lpbackend.moved import MOVED

MOVED |= {
    "lpmodel.batch": "lpmodel.batch.solve",
    "lpmodel.exact": "lpmodel.exact.solution",
    "lpmodel.explain.conflicts": "lpmodel.explain.iis",
    "lpmodel.explain.violations": "lpmodel.explain.feasibility_relaxation",
    "lpmodel.files.faults": "lpmodel.files.errors",
    "lpmodel.modelling.arrays": "lpmodel.modelling.arrays.expression_arrays",
    "lpmodel.modelling.axes": "lpmodel.modelling.labels.axes",
    "lpmodel.modelling.coefficients": "lpmodel.modelling.storage.coefficients",
    "lpmodel.modelling.constraint_arrays": "lpmodel.modelling.arrays.constraint_arrays",
    "lpmodel.modelling.constraints": "lpmodel.modelling.expressions.constraints",
    "lpmodel.modelling.exact_data": "lpmodel.modelling.storage.exact_data",
    "lpmodel.modelling.layout": "lpmodel.modelling.storage.layout",
    "lpmodel.modelling.names": "lpmodel.modelling.storage.names",
    "lpmodel.modelling.refusals": "lpmodel.modelling.errors",
    "lpmodel.modelling.scalars": "lpmodel.modelling.expressions.scalars",
    "lpmodel.modelling.scales": "lpmodel.modelling.storage.exact_coefficients",
    "lpmodel.modelling.shaped": "lpmodel.modelling.arrays.shaped",
    "lpmodel.modelling.storage": "lpmodel.modelling.storage.buffers",
    "lpmodel.modelling.store": "lpmodel.modelling.storage.store",
    "lpmodel.modelling.table": "lpmodel.modelling.expressions.table",
    "lpmodel.modelling.variable_arrays": "lpmodel.modelling.arrays.variable_arrays",
    "lpmodel.named": "lpmodel.core.named",
    "lpmodel.problem": "lpmodel.core.problem",
    "lpmodel.scenarios": "lpmodel.batch.scenarios",
    "lpmodel.snapshot": "lpmodel.core.snapshot",
    "lpmodel.standard_form": "lpmodel.core.standard_form",
}
