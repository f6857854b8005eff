-- The stops in the status logs that nothing gives a cause, the costliest first.
SELECT
    code,
    message,
    sum(hours_stopped) AS "hours",
    coalesce(sum(lost_energy_kwh), 0) + coalesce(sum(unaccounted_energy_kwh), 0) AS energy_kwh
FROM loss_parts
WHERE is_unmapped
GROUP BY ALL
ORDER BY energy_kwh DESC, "hours" DESC, code ASC, message ASC
