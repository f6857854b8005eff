-- One row for each episode: a run of time steps flagged for one reason. `end` is exclusive.
WITH flagged_steps AS (
    SELECT
        turbine_id,
        "timestamp",
        reason::VARCHAR AS reason,
        category,
        power_kw,
        lost_energy_kwh,
        farm_wide,
        log_message,
        log_category,
        step_s,
        epoch("timestamp") AS start_s
    FROM cleaned
    WHERE flagged AND "timestamp" IS NOT NULL
),

-- Along an unbroken run, the time less the steps so far stays the same.
numbered AS (
    SELECT
        *,
        start_s + step_s - sum(step_s) OVER (
            PARTITION BY turbine_id, reason ORDER BY start_s ROWS UNBOUNDED PRECEDING
        ) AS episode
    FROM flagged_steps
)

SELECT
    turbine_id,
    min("timestamp") AS "start",
    to_timestamp(max(start_s + step_s)) AS "end",
    reason,
    count(*) AS "rows",
    sum(lost_energy_kwh) AS lost_energy_kwh,
    min(category) AS category,
    sum(step_s) / 3600 AS "hours",
    median(power_kw) FILTER (WHERE reason = 'curtailed') AS cap_kw,
    avg(farm_wide::INTEGER) >= 0.5 AS farm_wide,
    arg_min(log_message, start_s) FILTER (WHERE log_message IS NOT NULL) AS log_message,
    arg_min(log_category, start_s) FILTER (WHERE log_message IS NOT NULL) AS log_category
FROM numbered
GROUP BY turbine_id, reason, episode
ORDER BY turbine_id, "start"
