-- Missing values and duplicates. One row for each reading that fails a check or has a rival.
-- `readings` is in order of ingest and then of line, and `position` counts along it.
WITH rivals AS (
    SELECT *
    FROM readings
    WHERE readings_in_slot > 1
),

-- Of identical readings the first stands.
versions AS (
    SELECT
        slot,
        min(position) AS position,
        max(position) AS last_seen,
        (wind_speed_ms IS NOT NULL)::INTEGER + (power_kw IS NOT NULL)::INTEGER AS values_held
    FROM rivals
    GROUP BY slot, wind_speed_ms, power_kw, other_values
),

-- Of differing readings the last that has values stands.
standing AS (
    SELECT
        slot,
        arg_max(position, (values_held, last_seen)) AS position,
        count(*) > 1 AS conflict
    FROM versions
    GROUP BY slot
)

SELECT
    readings.position,
    readings.wind_speed_ms IS NULL OR readings.power_kw IS NULL AS missing,
    coalesce(readings.position <> standing.position, FALSE) AS duplicate,
    coalesce(standing.conflict, FALSE) AS conflict
FROM readings
LEFT JOIN standing ON readings.slot = standing.slot
WHERE readings.readings_in_slot > 1 OR missing
