-- One row for each $length_s seconds of a turbine's time steps from $since to under $until: the
-- means that the series draws. With a length of 1, each step is a row.
SELECT
    min("timestamp") AS "timestamp",
    max(epoch("timestamp") + step_s)::BIGINT AS end_s,
    avg(wind_speed_ms) AS wind_speed_ms,
    avg(wind_speed_clean_ms) AS wind_speed_clean_ms,
    avg(power_kw) AS power_kw,
    avg(power_clean_kw) AS power_clean_kw,
    avg(expected_power_kw) AS expected_power_kw,
    avg(pitch_deg) AS pitch_deg,
    avg(temperature_c) AS temperature_c,
    -- One flagged step must not shade a whole day.
    CASE
        WHEN avg(flagged::INTEGER) >= 0.2 THEN list_position($reasons, mode(reason::VARCHAR))
        ELSE 0
    END::UTINYINT AS reason_number,
    max(log_message) AS log_message,
    max("mode") AS "mode",
    max(override_note) AS override_note
FROM cleaned
WHERE "timestamp" >= $since AND "timestamp" < $until
GROUP BY epoch("timestamp")::BIGINT // $length_s
ORDER BY min("timestamp")
