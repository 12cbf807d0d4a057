"""One archive with the database and the stored logs. docs/backup.md has the format."""
