-- Each of `cleaned_rows` that lies in an event, with all that is known of the whole event.
-- A step's error depends on how long its event is. It is stored for 1, 24 and 24² hours.
WITH members AS (
    SELECT
        steps.*,
        whole.event_id,
        whole.reason AS event_reason,
        whole.category AS event_category,
        whole.cause,
        whole.cause_source,
        whole.iec_category,
        whole.is_stop,
        whole.log_message AS event_message,
        whole.log_category AS event_log_category,
        least(ln(whole.flagged_s / 3600) / ln(24), 2) AS span
    FROM cleaned_rows AS steps
    INNER JOIN event_hours
        ON
            steps.turbine_id = event_hours.turbine_id
            AND floor(epoch(steps."timestamp") / 3600)::BIGINT = event_hours.hour_number
            AND steps."timestamp" >= event_hours."start"
            AND steps."timestamp" < event_hours."end"
    INNER JOIN event_causes AS whole ON event_hours.event_id = whole.event_id
)

SELECT
    *,
    CASE
        WHEN lost_energy_kwh IS NULL THEN NULL
        WHEN coalesce(category <> 'operation', TRUE) THEN 0
        WHEN span < 1 THEN _hour_error_kwh * pow(_day_error_kwh / _hour_error_kwh, span)
        ELSE _day_error_kwh * pow(_lasting_error_kwh / _day_error_kwh, span - 1)
    END AS error_kwh
FROM members
