"""The commands that answer a query on a file, with no server. Nothing heavy is imported until one runs."""
