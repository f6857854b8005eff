-- Each of `event_spans`, once for every hour that it touches, so that steps find theirs by a hash
-- join. An ASOF join on these views is planned as a nested loop, and fails in DuckDB 1.0.
SELECT
    turbine_id,
    event_id,
    "start",
    "end",
    unnest(range(floor(epoch("start") / 3600)::BIGINT, ceil(epoch("end") / 3600)::BIGINT))
        AS hour_number
FROM event_spans
