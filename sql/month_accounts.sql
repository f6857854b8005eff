-- The months of `accounts`, with the availabilities, the loss's interval and the warranted share.
WITH sums AS (
    SELECT
        month_sums.*,
        coalesce(turbine_terms.farm, '') AS farm
    FROM month_sums
    LEFT JOIN turbine_terms ON month_sums.turbine_id = turbine_terms.turbine_id
    UNION ALL BY NAME
    SELECT
        '' AS turbine_id,
        coalesce(turbine_terms.farm, '') AS farm,
        month_sums."month",
        sum(COLUMNS('_(h|kwh2?|steps)$'))
    FROM month_sums
    LEFT JOIN turbine_terms ON month_sums.turbine_id = turbine_terms.turbine_id
    GROUP BY ALL
),

joined AS (
    SELECT
        accounts.*,
        fleet_terms.excused IS NOT NULL AS has_contract,
        (NOT fleet_terms.excused_as_available)::INTEGER AS leaves_out,
        coalesce(COLUMNS(sums.* EXCLUDE (turbine_id, farm, "month")), 0)  -- noqa: RF02
    FROM accounts
    CROSS JOIN fleet_terms
    LEFT JOIN sums
        ON
            accounts.turbine_id = sums.turbine_id
            AND accounts.farm = sums.farm
            AND accounts.begins = sums."month"
    WHERE accounts.period = 'month'
),

-- A parked turbine draws power, and a mode's loss may be negative. Neither may take a ratio out of
-- 0 to 1.
known AS (
    SELECT
        *,
        hours_with_data + stopped_unseen_h AS known_h,
        greatest(energy_kwh, 0) + greatest(forgone_kwh, 0) AS known_kwh,
        CASE
            WHEN unsure_steps = 0 THEN sqrt(pow(shared_error_kwh, 2) + own_error_kwh2)
        END AS error_kwh
    FROM joined
),

shares AS (
    SELECT
        *,
        1 - stopped_h / nullif(known_h, 0) AS operational_availability,
        1 - failing_h / nullif(round(known_h - left_out_h, 9), 0) AS technical_availability,
        CASE
            WHEN has_contract
                THEN
                    1
                    - (stopped_h - excused_h)
                    / nullif(round(known_h - leaves_out * excused_h, 9), 0)
        END AS contract_availability,
        1 - forgone_kwh / nullif(known_kwh, 0) AS operational_energy_availability,
        1 - failing_kwh / nullif(round(known_kwh - left_out_kwh, 6), 0)
            AS technical_energy_availability,
        CASE
            WHEN has_contract
                THEN
                    1 - (forgone_kwh - excused_kwh)
                    / nullif(round(known_kwh - leaves_out * excused_kwh, 6), 0)
        END AS contract_energy_availability
    FROM known
)

SELECT
    turbine_id,
    begins AS "month",
    flagged_share,
    "hours",
    hours_with_data,
    hours_down,
    energy_kwh,
    lost_energy_kwh,
    unaccounted_energy_kwh,
    coverage,
    availability,
    energy_availability,
    hours_not_estimated,
    farm,
    turbines,
    energy_kwh + lost_energy_kwh + unaccounted_energy_kwh AS potential_energy_kwh,
    lost_energy_kwh - CASE
        WHEN lost_energy_kwh >= 0 AND error_kwh > lost_energy_kwh THEN lost_energy_kwh
        ELSE error_kwh
    END AS lost_energy_low_kwh,
    lost_energy_kwh + error_kwh + understated_kwh AS lost_energy_high_kwh,
    understated_kwh,
    stopped_h AS hours_stopped,
    hours_without_rows,
    CASE
        WHEN COLUMNS('^(operational|technical|contract)_') IS NOT NULL
            THEN round(least(greatest(COLUMNS('^(operational|technical|contract)_'), 0), 1), 9)
    END,
    healthy_kwh / nullif(warranted_kwh, 0) AS warranted_share
FROM shares
