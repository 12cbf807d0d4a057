"""The database backend for SQLite, whose one write lock every fall has to get."""
