"""The SQL files that windsieve.engine runs."""
