-- Each step's time at a standstill or with less power, and its lost energy, by cause.
-- A step has a part for each logged stop that it holds, and one for what is left of its event.
WITH in_events AS (
    SELECT
        turbine_id,
        "timestamp",
        event_id,
        cause,
        cause_source,
        iec_category,
        is_stop,
        error_kwh,
        category = 'operation' AND NOT is_stop AND event_reason <> 'start_stop' AS is_held_back
    FROM event_steps
    WHERE event_category = 'operation'
),

steps AS (
    SELECT
        own.turbine_id,
        own."timestamp",
        own."day",
        own.step_s,
        own.power_sound,
        own.lost_energy_kwh,
        own._lasting_error_kwh,
        own._understated_kwh,
        in_events.event_id,
        in_events.is_stop,
        in_events.is_held_back,
        in_events.error_kwh,
        in_events.cause_source,
        -- Overrides that give parts of an event different causes each keep their own steps.
        CASE
            WHEN in_events.cause_source = 'override' AND own._cause_source = 'override'
                THEN own._cause
            ELSE in_events.cause
        END AS cause,
        CASE
            WHEN NOT (in_events.is_stop AND in_events.cause_source = 'override')
                THEN in_events.iec_category
        END AS iec_category,
        coalesce(own.category = 'operation', FALSE) AS operation,
        own.category = 'operation' AND own.reason::VARCHAR <> 'start_stop' AS in_wind,
        CASE WHEN own.power_sound THEN 0 ELSE own.power_clean_kw * own.step_s / 3600 END
            AS unaccounted_kwh,
        -- An operator's `good` goes over the log.
        CASE WHEN own.flagged OR own.override_note IS NULL THEN own._logged_stops END AS logged
    FROM cleaned_rows AS own
    LEFT JOIN in_events
        ON own.turbine_id = in_events.turbine_id AND own."timestamp" = in_events."timestamp"
    WHERE in_events.event_id IS NOT NULL OR own._logged_stops IS NOT NULL
),

-- A turbine is down from when it is seen to stand in wind. But where the log has all of a stop,
-- except some time for starting up, the log alone says when.
standing AS (
    SELECT
        *,
        coalesce(sum(step_s) FILTER (WHERE in_wind AND logged IS NULL) OVER whole, 0)
        <= 1800 + sum(step_s) FILTER (WHERE logged IS NOT NULL) OVER whole / 50 AS is_all_logged,
        is_stop AND NOT coalesce(is_all_logged, FALSE)
        AND "timestamp" >= min("timestamp") FILTER (WHERE in_wind) OVER whole AS stands
    FROM steps
    WINDOW whole AS (PARTITION BY turbine_id, event_id)
),

-- Every step comes once as itself, with no entry.
entries AS (
    SELECT
        * EXCLUDE (logged),
        unnest(list_append(logged, NULL)) AS entry
    FROM standing
),

timed AS (
    SELECT
        *,
        coalesce(sum(entry.seconds) OVER (PARTITION BY turbine_id, "timestamp"), 0) AS logged_s,
        coalesce(entry.seconds, CASE WHEN stands THEN step_s - logged_s ELSE 0 END) AS stopped_s,
        CASE
            WHEN entry IS NOT NULL OR stands THEN 0
            WHEN is_held_back OR (operation AND logged_s = 0) THEN step_s - logged_s
            ELSE 0
        END AS reduced_s,
        entry IS NOT NULL AND coalesce(cause_source <> 'override', TRUE) AS log_speaks
    FROM entries
),

parts AS (
    SELECT
        * EXCLUDE (cause, cause_source, iec_category),
        coalesce(CASE WHEN log_speaks THEN entry.cause END, cause, 'unknown') AS cause,
        CASE
            WHEN log_speaks AND entry.cause IS NOT NULL THEN 'log'
            ELSE coalesce(cause_source, 'data')
        END AS cause_source,
        CASE
            WHEN log_speaks THEN entry.iec_category
            WHEN entry IS NULL THEN iec_category
        END AS iec_category,
        -- What a step loses as the turbine stops and starts again is the stop's too.
        (stopped_s + reduced_s)
        / CASE WHEN stands OR is_held_back OR logged_s = 0 THEN step_s ELSE logged_s END AS "share"
    FROM timed
    WHERE stopped_s + reduced_s > 0
)

SELECT
    parts.turbine_id,
    date_trunc('month', parts."day")::DATE AS "month",
    parts.event_id,
    parts.cause,
    parts.cause_source,
    coalesce(parts.iec_category, stop_categories.iec_category) AS iec_category,
    parts.entry.code,
    parts.entry.message,
    parts.entry IS NOT NULL AND parts.entry.cause IS NULL AS is_unmapped,
    parts.power_sound,
    parts.stopped_s / 3600 AS hours_stopped,
    parts.reduced_s / 3600 AS hours_reduced,
    CASE
        WHEN parts.lost_energy_kwh + parts.unaccounted_kwh IS NULL
            THEN (parts.stopped_s + parts.reduced_s) / 3600
        ELSE 0
    END AS hours_not_estimated,
    parts."share" * parts.lost_energy_kwh AS lost_energy_kwh,
    parts."share" * parts.error_kwh AS error_kwh,
    parts."share" * parts._lasting_error_kwh AS lasting_error_kwh,
    parts."share" * parts._understated_kwh AS understated_kwh,
    parts.stopped_s / parts.step_s * parts.unaccounted_kwh AS unaccounted_energy_kwh
FROM parts
INNER JOIN stop_categories ON parts.cause = stop_categories.cause
