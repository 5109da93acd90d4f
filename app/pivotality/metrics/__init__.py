"""One quantity a file, on top of the factor cache. Nothing here knows HTTP or SQL."""
