"""Time the operations of the solver on this machine, to give `calibration` its samples."""
