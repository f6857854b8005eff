-- The robust method's rules. One row for each of `readings` that breaks one, with the first it breaks.
-- `readings` has each step's values beside those of the steps before and after it, which are NULL
-- without timestamps. `most_kw`, the most that the wind can give, is NULL without a curve.
WITH repeats AS (
    SELECT
        position,
        time_s,
        step_s,
        wind_speed_ms,
        power_kw,
        most_kw,
        coalesce(wind_speed_ms = wind_before_ms, false) AS same_wind,
        coalesce(power_kw = power_before_kw, false) AS same_power
    FROM readings
    -- In a calm both sensors rightly rest, and power is rightly level at zero and at rated.
    WHERE
        (wind_speed_ms = wind_before_ms AND (wind_speed_ms > $calm_ms OR power_kw > $standstill_kw))
        OR (power_kw = power_before_kw AND power_kw > $standstill_kw AND power_kw < $full_load_kw)
),

kinds AS (
    SELECT repeats.*, needs.kind, needs.repeats_needed
    FROM repeats
    INNER JOIN (
        VALUES ('both', $joint_repeats), ('wind', $wind_repeats), ('power', $power_repeats)
    ) AS needs (kind, repeats_needed)
        ON (repeats.same_wind OR needs.kind = 'power') AND (repeats.same_power OR needs.kind = 'wind')
),

runs AS (
    SELECT *, position - row_number() OVER (PARTITION BY kind ORDER BY position) AS run
    FROM kinds
),

-- A level power is a cap, not a frozen logger, unless the wind near by is too weak to give it.
stuck AS (
    SELECT position, CASE kind WHEN 'wind' THEN 'wind_sensor' ELSE 'frozen' END AS reason, 2 + (kind = 'wind')::INTEGER AS priority
    FROM runs
    WINDOW whole_run AS (PARTITION BY kind, run)
    QUALIFY
        (count(*) OVER whole_run >= repeats_needed OR sum(step_s) OVER whole_run >= $longest_run_s)
        AND (kind <> 'power' OR bool_or(coalesce(power_kw > most_kw, true)) OVER (PARTITION BY kind, run ORDER BY time_s RANGE BETWEEN $longest_run_s PRECEDING AND $longest_run_s FOLLOWING))
),

judged AS (
    SELECT
        position,
        CASE
            WHEN wind_speed_ms NOT BETWEEN $least_wind_ms AND $most_wind_ms OR power_kw NOT BETWEEN $least_power_kw AND $most_power_kw THEN 'out_of_range'
            -- A spike stands out from both its neighbours, and the power does not go with it.
            WHEN
                wind_before_ms + wind_after_ms IS NOT NULL
                AND greatest(wind_speed_ms - greatest(wind_before_ms, wind_after_ms), least(wind_before_ms, wind_after_ms) - wind_speed_ms)
                > greatest($least_spike_ms, $spike_share * (wind_before_ms + wind_after_ms) / 2)
                AND sign(wind_speed_ms - wind_before_ms) * (power_kw - (power_before_kw + power_after_kw) / 2) < $gust_kw
                THEN 'wind_sensor'
            WHEN power_kw <= $standstill_kw AND wind_speed_ms >= $storm_ms THEN 'storm_shutdown'
            WHEN (power_kw <= $standstill_kw AND wind_speed_ms > $working_wind_ms) OR (logged_stop AND wind_speed_ms > $cut_in_ms) THEN 'stopped'
            WHEN most_kw IS NULL AND wind_speed_ms < $calm_ms AND power_kw > $gust_kw THEN 'wind_sensor'
        END AS reason
    FROM readings
)

SELECT position, arg_min(reason, priority) AS reason
FROM (
    SELECT position, reason, priority FROM stuck
    UNION ALL
    SELECT position, reason, CASE reason WHEN 'out_of_range' THEN 1 ELSE 4 END AS priority FROM judged WHERE reason IS NOT NULL
) AS broken
GROUP BY position
