-- The healthy rows, each with its bin of 0.5 m/s of wind.
-- The wind is normalised for air density where the temperature is known.
SELECT
    turbine_id,
    "day",
    power_kw,
    step_s,
    coalesce(wind_speed_normalised_ms, wind_speed_clean_ms) AS wind_ms,
    floor(wind_ms * 2 + 0.5) / 2 AS wind_bin_ms
FROM cleaned
WHERE NOT flagged AND event_id IS NULL
