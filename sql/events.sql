-- One row for each event, summed over those of its steps that are in `cleaned_rows`.
-- `end` is exclusive.
WITH sums AS (
    SELECT
        event_steps.turbine_id,
        min(event_steps."timestamp") AS "start",
        to_timestamp(max(epoch(event_steps."timestamp") + event_steps.step_s)) AS "end",
        event_steps.event_reason AS reason,
        count(*) FILTER (WHERE event_steps.flagged) AS "rows",
        CASE
            WHEN bool_or(category = event_steps.event_category)
                THEN sum(lost_energy_kwh) FILTER (WHERE category = event_steps.event_category)
            ELSE 0
        END AS lost_energy_kwh,
        event_steps.event_category AS category,
        sum(event_steps.step_s) / 3600 AS "hours",
        median(event_steps.power_kw)
        FILTER (WHERE event_steps.event_reason = 'curtailed' AND event_steps.reason = 'curtailed')
            AS cap_kw,
        coalesce(
            avg(farm_wide::INTEGER) FILTER (WHERE category = event_steps.event_category) >= 0.5,
            FALSE
        )
            AS farm_wide,
        event_steps.event_message AS log_message,
        event_steps.event_log_category AS log_category,
        event_steps.event_id,
        event_steps.cause,
        event_steps.cause_source,
        event_steps.iec_category,
        CASE
            WHEN count(error_kwh) = count(event_steps.lost_energy_kwh) THEN sum(error_kwh)
        END AS error_kwh,
        coalesce(sum(event_steps._understated_kwh), 0) AS understated_kwh
    FROM event_steps
    GROUP BY
        event_steps.turbine_id,
        event_steps.event_id,
        event_steps.event_reason,
        event_steps.event_category,
        event_steps.event_message,
        event_steps.event_log_category,
        event_steps.cause, event_steps.cause_source, event_steps.iec_category
)

SELECT
    * EXCLUDE (error_kwh, understated_kwh),
    -- No interval goes under zero, unless the estimate does.
    lost_energy_kwh - CASE
        WHEN lost_energy_kwh >= 0 AND error_kwh > lost_energy_kwh THEN lost_energy_kwh
        ELSE error_kwh
    END AS lost_energy_low_kwh,
    lost_energy_kwh + error_kwh + understated_kwh AS lost_energy_high_kwh
FROM sums
ORDER BY turbine_id, "start"
