-- Each of `event_spans` with its reason and cause, which are taken from the whole of it.
WITH steps AS (
    SELECT
        event_spans.event_id,
        event_spans."start",
        event_spans."end",
        history.turbine_id,
        history."timestamp",
        history.reason::VARCHAR AS reason,
        history.category,
        history.step_s,
        history._cause AS cause,
        history._cause_source AS cause_source
    FROM history
    ASOF INNER JOIN event_spans
        ON
            history.turbine_id = event_spans.turbine_id
            AND history."timestamp" >= event_spans."start"
    WHERE history.flagged AND history."timestamp" < event_spans."end"
),

-- What a stated cause or a reason counts for: its time, and in a tie how early it came.
weights AS (
    SELECT
        turbine_id,
        event_id,
        "start",
        "end",
        category,
        reason,
        cause,
        cause_source,
        grouping(reason) = 1 AS stated,
        sum(step_s) AS seconds,
        epoch(min("timestamp")) - epoch("start") AS after_s,
        sum(sum(step_s)) OVER (PARTITION BY event_id, category, grouping(reason)) AS flagged_s
    FROM steps
    GROUP BY GROUPING SETS (
        (turbine_id, event_id, "start", "end", category, reason),
        (turbine_id, event_id, "start", "end", category, cause, cause_source)
    )
),

-- An override always has a say. A log or the data must speak of the event's first half hour, or
-- of half of its flagged time: a reset at the end of a long stop is not its cause.
says AS (
    SELECT
        *,
        list_position(['data', 'log', 'override'], cause_source) AS authority,
        stated AND category = 'operation' AND cause IS NOT NULL
        AND (cause_source = 'override' OR after_s < 1800 OR 2 * seconds >= flagged_s) AS has_say
    FROM weights
),

chosen AS (
    SELECT
        turbine_id,
        event_id,
        "start",
        "end",
        max(category) AS category,
        first(reason ORDER BY category DESC, seconds DESC, after_s ASC)
        FILTER (WHERE NOT stated) AS reason,
        first(cause ORDER BY authority DESC, seconds DESC, after_s ASC)
        FILTER (WHERE has_say) AS cause,
        arg_max(cause_source, authority) FILTER (WHERE has_say) AS cause_source
    FROM says
    GROUP BY turbine_id, event_id, "start", "end"
)

SELECT
    turbine_id,
    event_id,
    "start",
    "end",
    reason,
    category,
    coalesce(cause, CASE
        WHEN category = 'measurement' THEN NULL
        WHEN reason IN ('icing', 'start_stop') THEN reason
        WHEN reason = 'storm_shutdown' THEN 'storm'
        WHEN reason = 'derated' THEN 'underperformance'
        ELSE 'unknown'
    END) AS cause,
    coalesce(cause_source, CASE WHEN category = 'operation' THEN 'data' END) AS cause_source
FROM chosen
