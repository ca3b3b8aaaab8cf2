"""Problems as arrays, the checks of their input, and what was solved."""
