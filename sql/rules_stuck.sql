-- The robust method's rule for stuck sensors. One row for each stretch of time in which one is.
-- `readings` is as in rules_robust.sql, but only the steps that repeat a value are needed.
WITH repeats AS (
    SELECT
        position,
        time_s,
        step_s,
        coalesce(power_kw > most_kw, true) AS too_little_wind,
        -- An anemometer that is stuck proves nothing. Nor does one that reads a little low, if
        -- the power is what this logger always writes at full load.
        coalesce(wind_speed_ms <> wind_before_ms AND CASE
            WHEN power_kw = $clipped_kw THEN most_kw < $high_kw AND wind_speed_ms > $cut_in_ms
            ELSE power_kw - most_kw > least($gust_kw, most_kw / 4) AND most_kw IS NOT null
        END, false) AS far_too_little_wind,
        -- In a calm the sensors may rightly rest, and power is rightly level at zero and at rated.
        power_kw = power_before_kw AS same_power,
        wind_speed_ms = wind_before_ms AND (
            wind_speed_ms > $calm_ms
            OR power_kw > $standstill_kw
            OR (same_power AND wind_speed_ms > 0 AND power_kw <> 0 AND NOT $rests_in_calms)
        ) AS same_wind,
        wind_speed_ms = wind_before_ms AND wind_speed_ms <= $calm_ms AS same_calm,
        power_kw > $idle_kw AND power_kw < $full_load_kw AS partial_load,
        power_kw >= $full_load_kw AS full_load,
        power_kw = 0 AS no_power,
        power_kw > $standstill_kw AND power_kw <= $idle_kw AS starting,
        -- A stuck sensor repeats its last true value, so a run's first row is right. But if that
        -- row's wind is too weak for its power, the sensor dropped out, and that row is wrong too.
        coalesce(power_before_kw > most_kw + $gust_kw, false) AS wrong_before
    FROM readings
),

kinds AS (
    SELECT
        position,
        time_s,
        step_s,
        too_little_wind,
        far_too_little_wind,
        wrong_before,
        unnest([
            CASE WHEN same_wind AND same_power AND NOT no_power THEN 'both' END,
            CASE WHEN same_wind AND same_power AND no_power THEN 'both still' END,
            CASE WHEN same_wind THEN 'wind' END,
            CASE WHEN same_power AND partial_load THEN 'power' END,
            CASE WHEN same_power AND full_load THEN 'full power' END,
            CASE WHEN same_power AND starting THEN 'low power' END,
            CASE WHEN same_calm AND same_power THEN 'both calm' END,
            CASE WHEN same_calm THEN 'wind calm' END
        ]) AS kind
    FROM repeats
    WHERE same_wind OR same_calm OR partial_load OR full_load OR starting
),

numbered AS (
    SELECT
        *,
        position - row_number() OVER (PARTITION BY kind ORDER BY position) AS run
    FROM kinds
    WHERE kind IS NOT null
),

-- Power that repeats alone may be a cap, or the rating. It is frozen only near the times at which
-- the wind was too weak to give it. One such row may be scatter, so it counts for less time than
-- three in a row that are far off, and at full load for nothing. No cap is as low as 'low power'.
proved AS (
    SELECT
        *,
        CASE
            WHEN count(*) FILTER (WHERE far_too_little_wind) OVER latest = 3 THEN $longest_proof_s
            WHEN kind = 'power' AND too_little_wind THEN $longest_run_s
        END AS proof_reach_s
    FROM numbered
    WINDOW latest AS (PARTITION BY kind, run ORDER BY position ROWS 2 PRECEDING)
),

long_runs AS (
    SELECT
        kind LIKE 'wind%' AS only_wind,
        min(time_s) AS first_s,
        max(time_s) AS last_s,
        arg_min(wrong_before, position) AS wrong_before,
        CASE
            WHEN kind IN ('power', 'full power')
                THEN
                    list([time_s - proof_reach_s, time_s + proof_reach_s])
                    FILTER (WHERE proof_reach_s IS NOT null)
            ELSE [null]
        END AS proved_spans_s
    FROM proved
    GROUP BY kind, run
    HAVING
        count(*) >= CASE kind
            WHEN 'both' THEN $joint_repeats
            -- A standing turbine repeats its zero, so the wind alone must be beyond chance.
            WHEN 'both still' THEN $wind_repeats
            WHEN 'wind' THEN $wind_repeats
            WHEN 'power' THEN $power_repeats
            WHEN 'full power' THEN $full_load_repeats
        END
        OR sum(step_s) >= CASE WHEN kind LIKE '%calm' THEN $longest_calm_s ELSE $longest_run_s END
)

SELECT
    only_wind,
    greatest(first_s, unnest(proved_spans_s)[1]) AS first_s,
    least(last_s, unnest(proved_spans_s)[2]) AS last_s,
    only_wind AND wrong_before AS with_step_before
FROM long_runs
