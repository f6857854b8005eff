-- One turbine's cleaned rows in order. `$wanted` is a pattern for the columns.
SELECT COLUMNS($wanted)
FROM held
ORDER BY "timestamp"
