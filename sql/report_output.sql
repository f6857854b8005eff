-- The energy that a turbine made from $since to under $until, as a share of what it made from
-- $opens to under $closes.
WITH steps AS (
    SELECT
        "timestamp",
        greatest(power_kw, 0) * step_s AS made
    FROM cleaned
    WHERE NOT flagged AND "timestamp" >= $opens AND "timestamp" < $closes
)

SELECT
    coalesce(
        sum(made) FILTER (WHERE "timestamp" >= $since AND "timestamp" < $until)
        / nullif(sum(made), 0),
        0
    ) AS part
FROM steps
