-- Missing values and duplicates. One row for each time step with readings: the one that stands.
-- `readings` is in order of ingest and then of line, and `position` counts along it.
WITH repeated AS (
    SELECT slot
    FROM readings
    GROUP BY slot
    HAVING count(*) > 1
),

-- Of identical readings the first stands.
versions AS (
    SELECT
        slot,
        min(position) AS position,
        max(position) AS last_seen,
        (wind_speed_ms IS NOT NULL)::INTEGER + (power_kw IS NOT NULL)::INTEGER AS values_held
    FROM readings
    WHERE slot IN (SELECT repeated.slot FROM repeated)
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
    readings.slot,
    readings.position,
    readings.wind_speed_ms IS NULL OR readings.power_kw IS NULL AS missing,
    coalesce(standing.conflict, FALSE) AS conflict
FROM readings
LEFT JOIN standing ON readings.slot = standing.slot
WHERE standing.slot IS NULL OR readings.position = standing.position
