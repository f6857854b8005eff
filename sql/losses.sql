-- One row for each turbine, month, cause, its source, and IEC category.
SELECT
    turbine_id,
    "month",
    cause,
    cause_source,
    iec_category,
    sum(hours_stopped) AS hours_stopped,
    sum(hours_reduced) AS hours_reduced,
    -- Time of which nothing could be estimated must not pass for time without a loss.
    CASE
        WHEN bool_or(hours_not_estimated = 0 OR lost_energy_kwh <> 0) THEN sum(lost_energy_kwh)
    END AS lost_energy_kwh,
    coalesce(sum(unaccounted_energy_kwh), 0) AS unaccounted_energy_kwh,
    sum(hours_not_estimated) AS hours_not_estimated
FROM loss_parts
GROUP BY ALL
ORDER BY ALL
