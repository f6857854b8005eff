"""The workspace on disk: files, locks, references and the catalogue."""
