-- The method of bins on the healthy rows: one row for each turbine and 0.5 m/s of wind.
-- The wind is normalised for air density where the temperature is known.
WITH healthy AS (
    SELECT
        turbine_id,
        power_kw,
        step_s,
        coalesce(wind_speed_normalised_ms, wind_speed_clean_ms) AS wind_ms
    FROM cleaned
    WHERE NOT flagged AND event_id IS NULL
)

SELECT
    turbine_id,
    floor(wind_ms * 2 + 0.5) / 2 AS wind_bin_ms,
    avg(wind_ms) AS wind_speed_ms,
    avg(power_kw) AS power_kw,
    stddev_samp(power_kw) AS power_std_kw,
    count(*) AS "rows",
    sum(step_s) / 3600 AS "hours"
FROM healthy
GROUP BY turbine_id, wind_bin_ms
ORDER BY turbine_id, wind_bin_ms
