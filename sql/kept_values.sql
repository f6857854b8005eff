-- The readings of an earlier file that still stand beside a later one of the same name. One row.
-- Those outside the later file's times count only if most values differ, as when rows were moved.
-- Otherwise the file is a moving window, which is meant to leave them.
WITH fresh AS (
    SELECT
        turbine_id,
        "timestamp" AS stamp,
        last(power_kw) AS power_kw,
        max((wind_speed_ms IS NOT NULL)::INTEGER + (power_kw IS NOT NULL)::INTEGER) AS values_held
    FROM later
    GROUP BY ALL
),

older AS (
    SELECT
        turbine_id,
        "timestamp" AS stamp,
        power_kw,
        (wind_speed_ms IS NOT NULL)::INTEGER + (power_kw IS NOT NULL)::INTEGER AS values_held
    FROM earlier
    WHERE file_id = $file_id AND "timestamp" IS NOT NULL
),

covered AS (
    SELECT
        min(stamp) AS first_stamp,
        max(stamp) AS last_stamp
    FROM fresh
),

compared AS (
    SELECT
        older.turbine_id,
        older.stamp,
        older.values_held > coalesce(fresh.values_held, 0) AS stands,
        older.stamp BETWEEN covered.first_stamp AND covered.last_stamp AS inside,
        avg((older.power_kw <> fresh.power_kw)::INTEGER) OVER () > 0.5 AS moved
    FROM older
    CROSS JOIN covered
    LEFT JOIN fresh ON older.turbine_id = fresh.turbine_id AND older.stamp = fresh.stamp
)

SELECT
    count(*) AS readings,
    list_sort(list(DISTINCT turbine_id)) AS turbines,
    min(stamp) AS first_time,
    max(stamp) AS last_time
FROM compared
WHERE stands AND (inside OR moved)
