-- One row for each event, summed over those of its steps that are in `cleaned_rows`.
-- `end` is exclusive.
WITH sums AS (
    SELECT
        turbine_id,
        min("timestamp") AS "start",
        to_timestamp(max(epoch("timestamp") + step_s)) AS "end",
        event_reason AS reason,
        count(*) FILTER (WHERE flagged) AS "rows",
        CASE
            WHEN bool_or(category = event_category)
                THEN sum(lost_energy_kwh) FILTER (WHERE category = event_category)
            ELSE 0
        END AS lost_energy_kwh,
        event_category AS category,
        sum(step_s) / 3600 AS "hours",
        median(power_kw)
        FILTER (WHERE event_reason = 'curtailed' AND event_steps.reason = 'curtailed') AS cap_kw,
        coalesce(avg(farm_wide::INTEGER) FILTER (WHERE category = event_category) >= 0.5, FALSE)
            AS farm_wide,
        event_message AS log_message,
        event_log_category AS log_category,
        event_id,
        cause,
        cause_source,
        iec_category,
        CASE
            WHEN count(error_kwh) = count(event_steps.lost_energy_kwh) THEN sum(error_kwh)
        END AS error_kwh,
        coalesce(sum(_understated_kwh), 0) AS understated_kwh
    FROM event_steps
    GROUP BY
        turbine_id, event_id, event_reason, event_category, event_message, event_log_category,
        cause, cause_source, iec_category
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
