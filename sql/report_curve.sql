-- One row for each bin of wind: the `month_bins` of one turbine, pooled.
WITH centred AS (
    SELECT
        *,
        sum(power_kw * "rows") OVER bin / sum("rows") OVER bin AS mean_kw
    FROM month_bins
    WINDOW bin AS (PARTITION BY wind_bin_ms)
)

SELECT
    wind_bin_ms,
    weighted_avg(wind_speed_ms, centred."rows") AS wind_speed_ms,
    any_value(mean_kw) AS power_kw,
    sqrt(
        sum(centred."rows" * (power_variance + (centred.power_kw - mean_kw) ** 2))
        / nullif(sum(centred."rows") - 1, 0)
    ) AS power_std_kw,
    sum(centred."rows")::BIGINT AS "rows"
FROM centred
GROUP BY wind_bin_ms
ORDER BY wind_bin_ms
