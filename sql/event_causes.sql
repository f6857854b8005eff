-- Each of `event_spans` with its reason, cause, category and log entry, taken from the whole of it.
WITH steps AS (
    SELECT
        event_hours.event_id,
        event_hours."start",
        event_hours."end",
        history.turbine_id,
        history."timestamp",
        history.reason::VARCHAR AS reason,
        history.category,
        history.step_s,
        history.power_kw,
        coalesce(
            history._state = 'standstill',
            history.reason::VARCHAR IN (SELECT stop_reasons.reason FROM stop_reasons)
        ) AS stands,
        history._cause AS cause,
        history._cause_source AS cause_source,
        history.log_message,
        history.log_category
    FROM history
    INNER JOIN event_hours
        ON
            history.turbine_id = event_hours.turbine_id
            AND floor(epoch(history."timestamp") / 3600)::BIGINT = event_hours.hour_number
            AND history."timestamp" >= event_hours."start"
            AND history."timestamp" < event_hours."end"
    WHERE history.flagged
),

-- An event takes the reason that holds for longest, and one of operation if it has any.
named AS (
    SELECT
        turbine_id,
        event_id,
        "start",
        "end",
        category,
        reason,
        epoch(min("timestamp")) AS reason_from_s,
        sum(sum(step_s)) OVER (PARTITION BY event_id, category) AS flagged_s,
        bool_or(bool_or(stands)) OVER (PARTITION BY event_id, category) AS stands,
        count(*) = 1 AND max(power_kw) > 0 AND epoch("end") - epoch("start") <= 600 AS ran_too
    FROM steps
    GROUP BY turbine_id, event_id, "start", "end", category, reason
    QUALIFY row_number() OVER (
        PARTITION BY event_id ORDER BY category DESC, sum(step_s) DESC, min("timestamp") ASC
    ) = 1
),

contradictions AS (
    SELECT DISTINCT
        turbine_id,
        floor(epoch("timestamp") / 3600)::BIGINT AS hour_number
    FROM history
    WHERE log_disagrees
),

-- The two days after the meter contradicted the log.
doubted AS (
    SELECT DISTINCT
        contradictions.turbine_id,
        contradictions.hour_number + later."range" AS hour_number
    FROM contradictions
    CROSS JOIN range(1, 49) AS later
),

-- What is stated of an event. Entries of one cause count together.
statements AS (
    SELECT
        steps.event_id,
        steps.cause,
        steps.cause_source,
        steps.log_message,
        steps.log_category,
        sum(steps.step_s) AS own_s,
        epoch(min(steps."timestamp")) AS from_s,
        sum(sum(steps.step_s)) OVER (
            PARTITION BY
                steps.event_id, steps.cause_source, coalesce(steps.cause, steps.log_message)
        ) AS seconds
    FROM steps
    INNER JOIN named ON steps.event_id = named.event_id AND steps.category = named.category
    WHERE steps.cause IS NOT NULL OR steps.log_message IS NOT NULL
    GROUP BY steps.event_id, steps.cause, steps.cause_source, steps.log_message, steps.log_category
),

-- An override always has a say. Anything else must speak of the first half hour of the event's
-- reason, or of half of its time: a reset at the end of a long stop is not its cause. A routine
-- or a mode needs the second, and a doubted log needs the first.
says AS (
    SELECT
        statements.*,
        list_position(['data', 'mode', 'log', 'override'], statements.cause_source) AS authority
    FROM named
    LEFT JOIN doubted
        ON
            named.turbine_id = doubted.turbine_id
            AND floor(epoch(named."start") / 3600)::BIGINT = doubted.hour_number
    INNER JOIN statements ON named.event_id = statements.event_id
    WHERE
        statements.cause_source = 'override'
        OR CASE
            WHEN
                statements.from_s < named.reason_from_s + 1800
                AND statements.cause IS DISTINCT FROM 'standby'
                AND statements.cause_source IS DISTINCT FROM 'mode'
                THEN TRUE
            WHEN
                statements.from_s >= named.reason_from_s + 1800
                AND doubted.hour_number IS NOT NULL
                THEN FALSE
            ELSE 2 * statements.seconds >= named.flagged_s
        END
),

ranked AS (
    SELECT
        *,
        row_number() OVER (
            PARTITION BY event_id
            ORDER BY authority DESC NULLS LAST, seconds DESC, own_s DESC, from_s ASC
        ) AS place
    FROM says
),

chosen AS (
    SELECT
        event_id,
        arg_min(cause, place) AS cause,
        arg_min(cause_source, place) AS cause_source,
        arg_min(log_message, place) AS log_message,
        first(log_category ORDER BY place) FILTER (WHERE log_message IS NOT NULL) AS log_category
    FROM ranked
    GROUP BY event_id
),

explained AS (
    SELECT
        named.turbine_id,
        named.flagged_s,
        -- Some power in a lone step, of which nothing is said, shows only a restart.
        named.stands AND named.category = 'operation' AND named.reason <> 'start_stop'
        AND NOT (named.ran_too AND chosen.cause IS NULL) AS is_stop,
        named.event_id,
        named."start",
        named."end",
        named.reason,
        named.category,
        chosen.log_message,
        chosen.log_category,
        CASE
            WHEN named.category = 'measurement' THEN NULL
            WHEN chosen.cause IS NOT NULL THEN chosen.cause
            WHEN named.reason IN ('icing', 'start_stop') THEN named.reason
            WHEN named.reason = 'storm_shutdown' THEN 'storm'
            WHEN named.reason = 'derated' THEN 'underperformance'
            ELSE 'unknown'
        END AS cause,
        CASE
            WHEN named.category = 'operation' THEN coalesce(chosen.cause_source, 'data')
        END AS cause_source
    FROM named
    LEFT JOIN chosen ON named.event_id = chosen.event_id
),

logged_categories AS (
    SELECT
        logged.log_category,
        arg_max(iec_categories.iec_category, iec_categories.priority)
        FILTER (WHERE contains(lower(logged.log_category), iec_categories.word)) AS iec_category
    FROM (SELECT DISTINCT log_category FROM chosen) AS logged
    CROSS JOIN iec_categories
    GROUP BY logged.log_category
)

SELECT
    explained.*,
    CASE
        WHEN explained.category = 'measurement' THEN NULL
        WHEN explained.cause_source <> 'override' AND logged_categories.iec_category IS NOT NULL
            THEN logged_categories.iec_category
        WHEN explained.is_stop THEN stop_categories.iec_category
        ELSE 'Partial Performance'
    END AS iec_category
FROM explained
LEFT JOIN logged_categories ON explained.log_category = logged_categories.log_category
LEFT JOIN stop_categories ON explained.cause = stop_categories.cause
