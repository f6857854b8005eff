-- The robust method's rule for stuck sensors. One row for each stretch of time in which one is.
-- `readings` is as in rules_robust.sql, but only the steps that repeat a value are needed.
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
        power_kw > $idle_kw AND power_kw < $full_load_kw AS partial_load,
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
        wrong_before,
        unnest([
            CASE WHEN same_wind AND same_power THEN 'both' END,
            CASE WHEN same_wind THEN 'wind' END,
            CASE WHEN same_power AND partial_load THEN 'power' END,
            CASE WHEN same_calm AND same_power THEN 'both calm' END,
            CASE WHEN same_calm THEN 'wind calm' END
        ]) AS kind
    FROM repeats
),

numbered AS (
    SELECT
        *,
        position - row_number() OVER (PARTITION BY kind ORDER BY position) AS run
    FROM kinds
    WHERE kind IS NOT null
),

-- Power that repeats alone may be a cap. It is frozen only near the times at which the wind was
-- too weak to give it, which are listed in `proofs_s`.
long_runs AS (
    SELECT
        kind LIKE 'wind%' AS only_wind,
        min(time_s) AS first_s,
        max(time_s) AS last_s,
        arg_min(wrong_before, position) AS wrong_before,
        CASE
            WHEN kind = 'power' THEN list(time_s) FILTER (WHERE kind = 'power' AND too_little_wind)
            ELSE [null]
        END AS proofs_s
    FROM numbered
    GROUP BY kind, run
    HAVING
        count(*) >= CASE kind
            WHEN 'both' THEN $joint_repeats
            WHEN 'wind' THEN $wind_repeats
            WHEN 'power' THEN $power_repeats
        END
        OR sum(step_s) >= CASE WHEN kind LIKE '%calm' THEN $longest_calm_s ELSE $longest_run_s END
)

SELECT
    only_wind,
    greatest(first_s, unnest(proofs_s) - $longest_run_s) AS first_s,
    least(last_s, unnest(proofs_s) + $longest_run_s) AS last_s,
    only_wind AND wrong_before AS with_step_before
FROM long_runs
