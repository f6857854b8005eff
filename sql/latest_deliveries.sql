-- One row for each turbine: when its latest file came, and how far its files reach.
WITH deliveries AS (
    SELECT
        ingested_at,
        last_timestamp,
        unnest(turbines) AS turbine_id
    FROM held
    WHERE status = 'ingested' AND kind = 'readings' AND last_timestamp IS NOT NULL
)

SELECT
    turbine_id,
    max(ingested_at) AS ingested_at,
    max(last_timestamp) AS last_timestamp
FROM deliveries
GROUP BY turbine_id
