"""lpmodel as the solver of other modelling packages. Each module imports only its own package."""
