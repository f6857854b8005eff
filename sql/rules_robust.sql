-- The robust method's rules for single rows. One row for each of `readings`, in the same order.
-- Each column is a reason, and cleaning/detectors/priority.py ranks them. A window or a join
-- would change the order of the rows: if you add one, end with ORDER BY position.
-- `readings` has each step's values beside those of the steps before and after it, which are NULL
-- without timestamps. `most_kw`, the most that the wind can give, is NULL without a curve.
WITH tested AS (
    SELECT
        wind_speed_ms NOT BETWEEN $least_wind_ms AND $most_wind_ms
        OR power_kw NOT BETWEEN $least_power_kw AND $most_power_kw AS impossible,
        -- A spike stands out from the winds before and after it, and the power does not follow.
        abs(wind_speed_ms - (wind_before_ms + wind_after_ms) / 2)
        - abs(wind_after_ms - wind_before_ms) / 2
        > greatest($least_spike_ms, $spike_share * (wind_before_ms + wind_after_ms) / 2)
        AND sign(wind_speed_ms - wind_before_ms)
        * (power_kw - (power_before_kw + power_after_kw) / 2) < $gust_kw AS spike,
        power_kw <= $standstill_kw AND wind_speed_ms >= $storm_ms AS still_in_storm,
        (power_kw <= $standstill_kw AND wind_speed_ms > $working_wind_ms)
        OR (logged_stop AND wind_speed_ms > $cut_in_ms) AS still_in_wind,
        -- With a curve, the later stages judge this better.
        most_kw IS NULL AND (
            (wind_speed_ms < $calm_ms AND power_kw > $gust_kw)
            OR (wind_speed_ms < $cut_in_ms AND power_kw > $high_kw)
        ) AS power_in_calm
    FROM readings
)

SELECT
    impossible IS TRUE AS out_of_range,
    (spike OR power_in_calm) IS TRUE AS wind_sensor,
    still_in_storm IS TRUE AS storm_shutdown,
    still_in_wind IS TRUE AS stopped
FROM tested
