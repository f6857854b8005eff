-- One row for each expectation of a turbine, from each suite's latest check of rows in the span.
SELECT
    suite,
    expectation,
    success,
    unexpected_rows,
    first_timestamp,
    last_timestamp
FROM quality
WHERE first_timestamp IS NULL OR (first_timestamp < $until AND last_timestamp >= $since)
QUALIFY checked_at = max(checked_at) OVER (PARTITION BY suite)
ORDER BY suite, expectation
