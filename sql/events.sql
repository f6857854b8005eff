-- One row for each event, summed over those of its steps that are in `cleaned_rows`.
-- `end` is exclusive.
SELECT
    whole.turbine_id,
    min(steps."timestamp") AS "start",
    to_timestamp(max(epoch(steps."timestamp") + steps.step_s)) AS "end",
    whole.reason,
    count(*) FILTER (WHERE steps.flagged) AS "rows",
    CASE
        WHEN bool_or(steps.category = whole.category)
            THEN sum(steps.lost_energy_kwh) FILTER (WHERE steps.category = whole.category)
        ELSE 0
    END AS lost_energy_kwh,
    whole.category,
    sum(steps.step_s) / 3600 AS "hours",
    median(steps.power_kw)
    FILTER (WHERE whole.reason = 'curtailed' AND steps.reason = 'curtailed') AS cap_kw,
    coalesce(
        avg(steps.farm_wide::INTEGER) FILTER (WHERE steps.category = whole.category) >= 0.5, FALSE
    ) AS farm_wide,
    whole.log_message,
    whole.log_category,
    whole.event_id,
    whole.cause,
    whole.cause_source
FROM cleaned_rows AS steps
INNER JOIN event_hours
    ON
        steps.turbine_id = event_hours.turbine_id
        AND floor(epoch(steps."timestamp") / 3600)::BIGINT = event_hours.hour_number
        AND steps."timestamp" >= event_hours."start"
        AND steps."timestamp" < event_hours."end"
INNER JOIN event_causes AS whole ON event_hours.event_id = whole.event_id
GROUP BY ALL
ORDER BY whole.turbine_id, min(steps."timestamp")
