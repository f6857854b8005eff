-- The method of bins on the healthy rows: one row for each turbine and bin.
SELECT
    turbine_id,
    wind_bin_ms,
    avg(wind_ms) AS wind_speed_ms,
    avg(power_kw) AS power_kw,
    stddev_samp(power_kw) AS power_std_kw,
    count(*) AS "rows",
    sum(step_s) / 3600 AS "hours"
FROM binned_rows
GROUP BY turbine_id, wind_bin_ms
ORDER BY turbine_id, wind_bin_ms
