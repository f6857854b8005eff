-- The published rows without their working columns, each with the event that it lies in.
-- The join would shuffle the rows, which programs expect in order of time.
WITH members AS (
    SELECT
        steps.turbine_id,
        steps."timestamp",
        min(event_hours.event_id) AS event_id
    FROM cleaned_rows AS steps
    INNER JOIN event_hours
        ON
            steps.turbine_id = event_hours.turbine_id
            AND floor(epoch(steps."timestamp") / 3600)::BIGINT = event_hours.hour_number
            AND steps."timestamp" >= event_hours."start"
            AND steps."timestamp" < event_hours."end"
    GROUP BY steps.turbine_id, steps."timestamp"
),

joined AS (
    SELECT
        cleaned_rows.*,
        members.event_id
    FROM cleaned_rows
    LEFT JOIN members
        ON
            cleaned_rows.turbine_id = members.turbine_id
            AND cleaned_rows."timestamp" = members."timestamp"
)

SELECT COLUMNS('^[^_].*')
FROM joined
ORDER BY turbine_id, "timestamp"
