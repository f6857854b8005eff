-- One row for each expectation of a turbine's rows from $since to under $until. It is met unless
-- a day of theirs failed it, and was still at fault when it was last checked.
WITH checks AS (
    SELECT
        * EXCLUDE (_days, _faults),
        epoch($since) AS since_s,
        epoch($until) AS until_s,
        -- A check of an earlier format knows only its first and last time.
        coalesce(_days, range(
            epoch(first_timestamp)::BIGINT // 86400, epoch(last_timestamp)::BIGINT // 86400 + 1
        )) AS "days",
        _faults AS faults
    FROM quality
),

latest AS (
    SELECT
        checks.suite,
        checked."day",
        max(checks.checked_at) AS checked_at
    FROM checks
    CROSS JOIN unnest(checks."days") AS checked ("day")
    WHERE checked."day" * 86400 < checks.until_s AND (checked."day" + 1) * 86400 > checks.since_s
    GROUP BY ALL
),

faults AS (
    SELECT
        suite,
        expectation,
        checked_at,
        success,
        unnest(coalesce(faults, CASE
            WHEN NOT success THEN list_transform(
                "days",
                LAMBDA one: { 'start_s': one * 86400, 'end_s': (one + 1) * 86400, 'rows': NULL }
            )
        END), recursive := TRUE) AS fault
    FROM checks
),

with_history AS (
    SELECT
        *,
        bool_or(NOT success) OVER (PARTITION BY suite, expectation, start_s // 86400) AS has_failed
    FROM faults
    WHERE start_s < epoch($until) AND end_s > epoch($since)
),

standing AS (
    SELECT
        with_history.suite,
        with_history.expectation,
        sum(with_history."rows") AS unexpected_rows,
        count(*) AS failed_days,
        to_timestamp(min(with_history.start_s)) AS first_failed,
        to_timestamp(max(with_history.end_s) - 1) AS last_failed
    FROM with_history
    INNER JOIN latest
        ON
            with_history.suite = latest.suite
            AND with_history.checked_at = latest.checked_at
            AND with_history.start_s // 86400 = latest."day"
    WHERE with_history.has_failed
    GROUP BY ALL
),

listed AS (
    SELECT
        checks.suite,
        checks.expectation,
        greatest(min(checks.first_timestamp), to_timestamp(min(checks.since_s))) AS first_timestamp,
        least(max(checks.last_timestamp), to_timestamp(min(checks.until_s) - 1)) AS last_timestamp
    FROM checks
    SEMI JOIN latest ON checks.suite = latest.suite AND checks.checked_at = latest.checked_at
    GROUP BY ALL
)

SELECT
    listed.*,
    standing.unexpected_rows,
    standing.failed_days,
    standing.first_failed,
    standing.last_failed,
    standing.suite IS NULL AS success
FROM listed
LEFT JOIN standing ON listed.suite = standing.suite AND listed.expectation = standing.expectation
ORDER BY listed.suite, listed.expectation
