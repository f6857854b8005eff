-- The robust method's rules. One row for each of `readings` that breaks any, with the gravest.
-- `readings` has each step's values beside those of the steps before and after it, which are NULL
-- without timestamps. `most_kw`, the most that the wind can give, is NULL without a curve.
WITH repeats AS (
    SELECT
        position,
        time_s,
        step_s,
        coalesce(power_kw > most_kw, true) AS too_little_wind,
        -- In a calm the sensors may rightly rest, and power is rightly level at zero and at rated.
        power_kw = power_before_kw AS same_power,
        wind_speed_ms = wind_before_ms AND (
            wind_speed_ms > $calm_ms
            OR power_kw > $standstill_kw
            OR (same_power AND wind_speed_ms > 0 AND power_kw <> 0 AND NOT $rests_in_calms)
        ) AS same_wind,
        wind_speed_ms = wind_before_ms AND wind_speed_ms <= $calm_ms AS same_calm,
        power_kw > $standstill_kw AND power_kw < $full_load_kw AS partial_load,
        -- A sensor that sticks keeps its last true value, but one that drops out is wrong at once.
        coalesce(power_before_kw > most_kw + $gust_kw, false) AS wrong_before
    FROM readings
    WHERE same_wind OR same_calm OR (same_power AND partial_load)
),

kinds AS (
    SELECT
        *,
        unnest([
            CASE WHEN same_wind AND same_power THEN 'both' END,
            CASE WHEN same_wind THEN 'wind' END,
            CASE WHEN same_power AND partial_load THEN 'power' END,
            CASE WHEN same_calm AND same_power THEN 'both in a calm' END,
            CASE WHEN same_calm THEN 'wind in a calm' END
        ]) AS kind
    FROM repeats
),

runs AS (
    SELECT
        *,
        position - row_number() OVER (PARTITION BY kind ORDER BY position) AS run,
        CASE kind
            WHEN 'both' THEN $joint_repeats
            WHEN 'wind' THEN $wind_repeats
            WHEN 'power' THEN $power_repeats
        END AS repeats_needed,
        CASE WHEN kind LIKE '%calm' THEN $longest_calm_s ELSE $longest_run_s END AS longest_s
    FROM kinds
    WHERE kind IS NOT null
),

-- A level power is a cap, not a frozen logger, unless the wind near by is too weak to give it.
stuck AS (
    SELECT
        position,
        wrong_before,
        CASE WHEN kind LIKE 'wind%' THEN 'wind_sensor' ELSE 'frozen' END AS reason
    FROM runs
    WINDOW
        whole_run AS (PARTITION BY kind, run),
        near_by AS (
            PARTITION BY kind, run ORDER BY time_s
            RANGE BETWEEN $longest_run_s PRECEDING AND $longest_run_s FOLLOWING
        )
    QUALIFY
        (count(*) OVER whole_run >= repeats_needed OR sum(step_s) OVER whole_run >= longest_s)
        AND (kind <> 'power' OR bool_or(too_little_wind) OVER near_by)
),

single_rows AS (
    SELECT
        position,
        CASE
            WHEN
                wind_speed_ms NOT BETWEEN $least_wind_ms AND $most_wind_ms
                OR power_kw NOT BETWEEN $least_power_kw AND $most_power_kw
                THEN 'out_of_range'
            -- A spike stands out from both its neighbours, and the power does not go with it.
            WHEN
                abs(wind_speed_ms - (wind_before_ms + wind_after_ms) / 2)
                - abs(wind_after_ms - wind_before_ms) / 2
                > greatest($least_spike_ms, $spike_share * (wind_before_ms + wind_after_ms) / 2)
                AND sign(wind_speed_ms - wind_before_ms)
                * (power_kw - (power_before_kw + power_after_kw) / 2) < $gust_kw
                THEN 'wind_sensor'
            WHEN power_kw <= $standstill_kw AND wind_speed_ms >= $storm_ms THEN 'storm_shutdown'
            WHEN power_kw <= $standstill_kw AND wind_speed_ms > $working_wind_ms THEN 'stopped'
            WHEN logged_stop AND wind_speed_ms > $cut_in_ms THEN 'stopped'
            -- With a curve, the later stages judge this better.
            WHEN
                most_kw IS null AND (
                    (wind_speed_ms < $calm_ms AND power_kw > $gust_kw)
                    OR (wind_speed_ms < $cut_in_ms AND power_kw > $brisk_kw)
                )
                THEN 'wind_sensor'
        END AS reason
    FROM readings
),

broken AS (
    SELECT
        position - unnest([0, (wrong_before AND reason = 'wind_sensor')::INTEGER]) AS position,
        reason
    FROM stuck
    UNION ALL
    SELECT
        position,
        reason
    FROM single_rows
    WHERE reason IS NOT null
)

SELECT
    position,
    arg_min(
        reason,
        list_position(
            ['out_of_range', 'frozen', 'wind_sensor', 'storm_shutdown', 'stopped'], reason
        )
    ) AS reason
FROM broken
GROUP BY position
