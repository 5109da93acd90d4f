"""HTTP: models, thin routes, and one table from errors to problems."""
