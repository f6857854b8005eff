-- One row for each expectation of the turbine's latest run that checked rows in the span.
SELECT
    suite,
    expectation,
    success,
    unexpected_rows,
    first_timestamp,
    last_timestamp
FROM quality
WHERE first_timestamp IS NULL OR (first_timestamp < $end AND last_timestamp >= $start)
QUALIFY checked_at = max(checked_at) OVER ()
ORDER BY suite, expectation
