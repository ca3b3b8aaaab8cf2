"""What every part of the solver shares: the program, its result, options, errors and tolerances."""
