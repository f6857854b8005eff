-- The sums and ratios of each day and month: for each turbine, and as turbine '' each farm.
WITH sums AS (
    SELECT
        period_sums.*,
        coalesce(turbine_terms.farm, '') AS farm,
        1 AS turbines
    FROM period_sums
    LEFT JOIN turbine_terms ON period_sums.turbine_id = turbine_terms.turbine_id
    UNION ALL BY NAME
    SELECT
        '' AS turbine_id,
        coalesce(turbine_terms.farm, '') AS farm,
        period_sums.period,
        period_sums.begins,
        count(*) AS turbines,
        sum(COLUMNS('steps$|^hours|_kwh$'))
    FROM period_sums
    LEFT JOIN turbine_terms ON period_sums.turbine_id = turbine_terms.turbine_id
    GROUP BY ALL
)

SELECT
    turbine_id,
    period,
    begins::DATE AS begins,
    flagged_steps / steps AS flagged_share,
    "hours",
    hours_with_data,
    hours_down,
    energy_kwh,
    lost_energy_kwh,
    unaccounted_energy_kwh,
    -- A step that does not divide a day may run over its end.
    least(hours_with_data / "hours", 1) AS coverage,
    1 - hours_down / nullif(hours_with_data, 0) AS availability,
    -- A parked turbine draws power, which must not take the ratio out of 0 to 1.
    greatest(energy_kwh, 0)
    / nullif(greatest(energy_kwh, 0) + greatest(lost_energy_kwh, 0), 0) AS energy_availability,
    hours_not_estimated,
    farm,
    turbines,
    greatest(round("hours" - hours_with_rows, 6), 0) AS hours_without_rows
FROM sums
