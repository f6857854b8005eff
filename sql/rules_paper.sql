-- The published method's four rules. One row for each of `readings`, in the same order.
-- Each column is a reason, and a row takes the first that is true.
SELECT
    -- The paper counts sentinels as missing. This catches those that the reader does not know.
    coalesce(wind_speed_ms > $most_wind_ms OR abs(power_kw) > $most_power_kw, false)
        AS out_of_range,
    coalesce(wind_speed_ms < 0, false) AS negative_wind,
    coalesce(power_kw < 0 AND wind_speed_ms > $cut_in_ms, false) AS negative_power,
    coalesce(power_kw < 0, false) AS negative_power_in_calm,
    coalesce(wind_speed_ms > $cut_in_ms AND power_kw = 0, false) AS zero_power,
    coalesce(wind_speed_ms < $cut_in_ms AND power_kw <> 0, false) AS power_below_cut_in
FROM readings
