-- The published rows without their working columns, each with the event that it lies in.
-- The join is on equal keys, so that DuckDB can leave it out of a query that needs no event.
WITH members AS (
    SELECT
        steps.turbine_id,
        steps."timestamp",
        min(event_spans.event_id) AS event_id
    FROM cleaned_rows AS steps
    ASOF INNER JOIN event_spans
        ON steps.turbine_id = event_spans.turbine_id AND steps."timestamp" >= event_spans."start"
    WHERE steps."timestamp" < event_spans."end"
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
