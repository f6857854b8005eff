-- One row for each month, stage and reason of one turbine. Healthy rows have no stage or reason.
SELECT
    stage,
    reason::VARCHAR AS reason,
    date_trunc('month', "day")::DATE AS "month",
    count(*) AS "rows",
    sum(step_s) / 3600 AS "hours",
    coalesce(sum(lost_energy_kwh), 0) AS lost_energy_kwh,
    coalesce(sum(lost_energy_kwh) FILTER (WHERE farm_wide), 0) AS farm_wide_kwh
FROM cleaned
GROUP BY ALL
ORDER BY ALL
