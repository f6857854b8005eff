-- Where each event starts and ends, from `history`. The spans of a turbine never overlap.
-- `_state` is from cleaning/states.py. Rows of an older release lack it, and go by their reason.
WITH steps AS (
    SELECT
        turbine_id,
        reason::VARCHAR AS reason,
        epoch("timestamp") AS start_s,
        epoch("timestamp") + step_s AS end_s,
        step_s,
        coalesce(category = 'operation', FALSE) AS operation,
        coalesce(_state, CASE WHEN category = 'operation' THEN reason::VARCHAR END, '') AS state
    FROM history
    WHERE "timestamp" IS NOT NULL AND (flagged OR _state IS NOT NULL)
),

-- Along an unbroken run, the time less the steps so far stays the same.
numbered AS (
    SELECT
        *,
        end_s - sum(step_s) OVER (
            PARTITION BY turbine_id, state ORDER BY start_s ROWS UNBOUNDED PRECEDING
        ) AS run
    FROM steps
),

runs AS (
    SELECT
        turbine_id,
        state,
        min(start_s) AS start_s,
        max(end_s) AS end_s,
        min(start_s) FILTER (WHERE operation) AS first_loss_s,
        max(end_s) FILTER (WHERE operation) AS last_loss_s,
        bool_or(operation AND reason <> 'start_stop') AS lasting
    FROM numbered
    GROUP BY turbine_id, state, run
),

-- A turbine that stands before and after an outage of its logger, of up to a week, has not run.
linked AS (
    SELECT
        *,
        coalesce(
            state = 'standstill'
            AND lag(state, 2) OVER in_order = 'standstill'
            AND lag(state) OVER in_order = 'unseen'
            AND lag(end_s, 2) OVER in_order = lag(start_s) OVER in_order
            AND lag(end_s) OVER in_order = start_s
            AND start_s - lag(start_s) OVER in_order <= 7 * 86400,
            FALSE
        ) AS goes_on
    FROM runs
    WINDOW in_order AS (PARTITION BY turbine_id ORDER BY start_s)
),

counted AS (
    SELECT
        *,
        count(*) FILTER (WHERE NOT goes_on) OVER (
            PARTITION BY turbine_id ORDER BY start_s ROWS UNBOUNDED PRECEDING
        ) AS happening
    FROM linked
    WHERE state <> 'unseen'
),

-- A stop, or reduced power, reaches from its first flagged step to its last, over all between them.
losses AS (
    SELECT
        turbine_id,
        min(first_loss_s) AS start_s,
        max(last_loss_s) AS end_s
    FROM counted
    WHERE first_loss_s IS NOT NULL
    GROUP BY turbine_id, happening
    HAVING bool_or(lasting)
),

flagged_and_losses AS (
    SELECT
        turbine_id,
        reason,
        start_s,
        end_s
    FROM steps
    WHERE reason IS NOT NULL
    UNION ALL
    SELECT
        turbine_id,
        NULL AS reason,
        start_s,
        end_s
    FROM losses
),

outside_losses AS (
    SELECT *
    FROM flagged_and_losses
    QUALIFY coalesce(
        start_s >= max(end_s) FILTER (WHERE reason IS NULL)
            OVER (PARTITION BY turbine_id ORDER BY start_s),
        TRUE
    )
),

-- Any other flagged steps make an event for each unbroken run of one reason.
other_steps AS (
    SELECT
        *,
        end_s - sum(end_s - start_s) OVER (
            PARTITION BY turbine_id, reason ORDER BY start_s ROWS UNBOUNDED PRECEDING
        ) AS run
    FROM outside_losses
),

spans AS (
    SELECT
        turbine_id,
        start_s,
        end_s
    FROM losses
    UNION ALL
    SELECT
        turbine_id,
        min(start_s) AS start_s,
        max(end_s) AS end_s
    FROM other_steps
    GROUP BY turbine_id, reason, run
)

SELECT
    turbine_id,
    turbine_id
    || strftime(make_timestamp(start_s::BIGINT * 1000000), '@%Y%m%dT%H%M%SZ') AS event_id,
    to_timestamp(start_s) AS "start",
    to_timestamp(end_s) AS "end"
FROM spans
