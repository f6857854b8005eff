-- What each turbine's month adds to the availabilities, the interval and the warranted share.
-- Every column can be summed over turbines.
WITH judged AS (
    SELECT
        parts.*,
        iec_categories.technically,
        -- Less power is the turbine's failing unless something outside it is the cause.
        iec_categories.technically = 'down' OR (
            parts.iec_category = 'Partial Performance'
            AND parts.cause IN ('fault', 'underperformance', 'unknown')
        ) AS is_failing,
        list_contains(fleet_terms.excused, parts.cause) AS is_excused,
        coalesce(parts.lost_energy_kwh, 0) + coalesce(parts.unaccounted_energy_kwh, 0) AS kwh
    FROM loss_parts AS parts
    INNER JOIN iec_categories ON parts.iec_category = iec_categories.iec_category
    CROSS JOIN fleet_terms
),

by_event AS (
    SELECT
        turbine_id,
        "month",
        event_id,
        sum(hours_stopped) AS stopped_h,
        sum(hours_stopped) FILTER (WHERE NOT power_sound) AS stopped_unseen_h,
        sum(hours_stopped) FILTER (WHERE technically = 'down') AS failing_h,
        sum(hours_stopped) FILTER (WHERE technically = 'left out') AS left_out_h,
        sum(hours_stopped) FILTER (WHERE is_excused) AS excused_h,
        sum(kwh) AS forgone_kwh,
        sum(kwh) FILTER (WHERE is_failing) AS failing_kwh,
        sum(kwh) FILTER (WHERE technically = 'left out') AS left_out_kwh,
        sum(kwh) FILTER (WHERE is_excused) AS excused_kwh,
        -- All events share the error that even a very long one has. The rest is each one's own.
        sum(lasting_error_kwh) AS shared_error_kwh,
        greatest(pow(sum(error_kwh), 2) - pow(sum(lasting_error_kwh), 2), 0) AS own_error_kwh2,
        sum(understated_kwh) AS understated_kwh,
        count(*) FILTER (WHERE lost_energy_kwh <> 0 AND error_kwh IS NULL) AS unsure_steps
    FROM judged
    GROUP BY ALL
),

healthy AS (
    SELECT
        cleaned.turbine_id,
        date_trunc('month', cleaned."day")::DATE AS "month",
        cleaned.power_kw,
        cleaned.step_s / 3600 AS "hours",
        coalesce(turbine_terms.curve, fleet_terms.curve) AS curve,
        fleet_terms.knots_per_ms * coalesce(
            cleaned.wind_speed_normalised_ms
            * coalesce(turbine_terms.wind_factor, fleet_terms.wind_factor)
            * CASE
                WHEN cleaned.pressure_hpa IS NOT NULL THEN 1
                ELSE coalesce(turbine_terms.elevation_factor, fleet_terms.elevation_factor)
            END,
            cleaned.wind_speed_clean_ms
        ) AS place
    FROM cleaned
    CROSS JOIN fleet_terms
    LEFT JOIN turbine_terms ON cleaned.turbine_id = turbine_terms.turbine_id
    WHERE NOT cleaned.flagged AND cleaned.event_id IS NULL
),

warranted AS (
    SELECT
        healthy.turbine_id,
        healthy."month",
        sum(healthy.power_kw * healthy."hours") AS healthy_kwh,
        sum((knots.kw + knots.rise_kw * (healthy.place - knots.knot)) * healthy."hours")
            AS warranted_kwh
    FROM healthy
    INNER JOIN warranted_curves AS knots
        ON healthy.curve = knots.curve AND floor(healthy.place)::BIGINT = knots.knot
    GROUP BY ALL
),

parts AS (
    SELECT * FROM by_event
    UNION ALL BY NAME
    SELECT * FROM warranted
)

SELECT
    turbine_id,
    "month",
    sum(COLUMNS('_(h|kwh2?|steps)$'))
FROM parts
GROUP BY turbine_id, "month"
