-- The rows of a span of time, in order. `$columns` is a pattern for the columns wanted.
SELECT COLUMNS($columns)
FROM held
WHERE "timestamp" >= $start AND "timestamp" < $end
ORDER BY turbine_id, "timestamp"
