-- One row for each turbine, month and bin of wind, from which the bins of any months are pooled.
SELECT
    turbine_id,
    date_trunc('month', "day")::DATE AS "month",
    wind_bin_ms,
    avg(wind_ms) AS wind_speed_ms,
    avg(power_kw) AS power_kw,
    var_pop(power_kw) AS power_variance,
    count(*) AS "rows"
FROM binned_rows
GROUP BY ALL
ORDER BY turbine_id, "month", wind_bin_ms
