-- The readings of an earlier file that still stand beside a later one of the same name. One row.
-- Those outside the later file's times count only if most values differ, as when rows were moved.
-- Otherwise the file is a moving window, which is meant to leave them.
WITH fresh AS (
    SELECT
        turbine_id,
        "timestamp",
        last(power_kw) AS power_kw,
        max((wind_speed_ms IS NOT NULL)::INTEGER + (power_kw IS NOT NULL)::INTEGER) AS values_held
    FROM later
    GROUP BY ALL
),

compared AS (
    SELECT
        earlier.turbine_id,
        earlier."timestamp",
        earlier.power_kw <> fresh.power_kw AS differs,
        (earlier.wind_speed_ms IS NOT NULL)::INTEGER + (earlier.power_kw IS NOT NULL)::INTEGER
        > coalesce(fresh.values_held, 0) AS stands,
        earlier."timestamp" >= (SELECT min(fresh."timestamp") FROM fresh)
        AND earlier."timestamp" <= (SELECT max(fresh."timestamp") FROM fresh) AS inside
    FROM earlier
    LEFT JOIN fresh ON earlier.turbine_id = fresh.turbine_id AND earlier."timestamp" = fresh."timestamp"
    WHERE earlier.file_id = $file_id AND earlier."timestamp" IS NOT NULL
)

SELECT
    count(*) AS readings,
    list_sort(list(DISTINCT turbine_id)) AS turbines,
    min("timestamp") AS first_time,
    max("timestamp") AS last_time
FROM compared
WHERE stands AND (inside OR (SELECT avg(compared.differs::INTEGER) > 0.5 FROM compared))
