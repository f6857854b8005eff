-- One row for each of a turbine's time steps from $since on: what the scatter draws.
SELECT
    "timestamp",
    wind_speed_ms,
    power_kw,
    coalesce(list_position($reasons, reason::VARCHAR), 0)::UTINYINT AS reason_number
FROM cleaned
WHERE "timestamp" IS NULL OR "timestamp" >= $since
ORDER BY "timestamp"
