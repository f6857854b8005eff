-- One row for each event, summed over those of its steps that are in `cleaned_rows`.
-- `end` is exclusive.
SELECT
    whole.turbine_id,
    min(steps."timestamp") AS "start",
    to_timestamp(max(epoch(steps."timestamp") + steps.step_s)) AS "end",
    whole.reason,
    count(*) FILTER (WHERE steps.flagged) AS "rows",
    sum(steps.lost_energy_kwh) FILTER (WHERE steps.category = whole.category) AS lost_energy_kwh,
    whole.category,
    sum(steps.step_s) / 3600 AS "hours",
    median(steps.power_kw)
    FILTER (WHERE whole.reason = 'curtailed' AND steps.reason = 'curtailed') AS cap_kw,
    avg(steps.farm_wide::INTEGER)
    FILTER (WHERE steps.category = whole.category) >= 0.5 AS farm_wide,
    arg_min(steps.log_message, steps."timestamp")
    FILTER (WHERE steps.log_message IS NOT NULL) AS log_message,
    arg_min(steps.log_category, steps."timestamp")
    FILTER (WHERE steps.log_message IS NOT NULL) AS log_category,
    whole.event_id,
    whole.cause,
    whole.cause_source
FROM cleaned_rows AS steps
ASOF INNER JOIN event_causes AS whole
    ON steps.turbine_id = whole.turbine_id AND steps."timestamp" >= whole."start"
WHERE steps."timestamp" < whole."end"
GROUP BY ALL
HAVING bool_or(steps.category = whole.category)
ORDER BY whole.turbine_id, min(steps."timestamp")
