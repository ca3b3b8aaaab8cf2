"""The cost model behind device="auto" and `lp.estimate`, and its calibration on this machine.

`lpbackend.survey` times the operations over a range of sizes, `cost_model` fits weights to the
samples, and `calibration_file` keeps them. Without a file the `default_models` apply.
"""
