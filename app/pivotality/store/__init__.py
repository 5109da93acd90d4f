"""SQL tables and migrations. Works on SQLite and PostgreSQL."""
