-- One row for each turbine and day, and for each turbine and month, in the report's time zone.
WITH by_day AS (
    SELECT
        turbine_id,
        report_timezone,
        "day"::DATE AS "day",
        count(*) AS steps,
        sum(step_s) / 3600 AS hours_with_rows,
        max(step_s) / 3600 AS longest_step_h,
        count(*) FILTER (WHERE flagged) AS flagged_steps,
        coalesce(sum(step_s) FILTER (WHERE power_sound), 0) / 3600 AS hours_with_data,
        coalesce(sum(step_s) FILTER (WHERE down), 0) / 3600 AS hours_down,
        coalesce(sum(power_kw * step_s) FILTER (WHERE power_sound), 0) / 3600 AS energy_kwh,
        coalesce(sum(lost_energy_kwh), 0) AS lost_energy_kwh,
        coalesce(sum(power_clean_kw * step_s) FILTER (WHERE NOT power_sound), 0)
        / 3600 AS unaccounted_energy_kwh,
        coalesce(sum(step_s) FILTER (
            WHERE lost_energy_kwh IS NULL OR (NOT power_sound AND power_clean_kw IS NULL)
        ), 0) / 3600 AS hours_not_estimated
    FROM cleaned_rows
    WHERE "day" IS NOT NULL
    GROUP BY ALL
),

by_period AS (
    SELECT
        by_day.turbine_id,
        periods.period,
        min(by_day.report_timezone) AS report_timezone,
        date_trunc(periods.period, by_day."day")::TIMESTAMP AS begins,
        sum(by_day.steps) AS steps,
        sum(by_day.flagged_steps) AS flagged_steps,
        sum(by_day.hours_with_rows) AS hours_with_rows,
        max(by_day.longest_step_h) AS longest_step_h,
        sum(by_day.hours_with_data) AS hours_with_data,
        sum(by_day.hours_down) AS hours_down,
        sum(by_day.energy_kwh) AS energy_kwh,
        sum(by_day.lost_energy_kwh) AS lost_energy_kwh,
        sum(by_day.unaccounted_energy_kwh) AS unaccounted_energy_kwh,
        sum(by_day.hours_not_estimated) AS hours_not_estimated
    FROM by_day
    CROSS JOIN (VALUES ('day'), ('month')) AS periods (period)
    GROUP BY ALL
),

-- All of the period counts, also before the first reading; a clock change adds or takes an hour.
with_hours AS (
    SELECT
        * EXCLUDE (report_timezone),
        (
            epoch(timezone(report_timezone, begins + ('1 ' || period)::INTERVAL))
            - epoch(timezone(report_timezone, begins))
        ) / 3600 AS "hours"
    FROM by_period
)

-- A row counts in the period in which it starts, so a full period may be part of a step short.
SELECT
    * EXCLUDE (hours_with_rows, longest_step_h),
    CASE
        WHEN round(abs("hours" - hours_with_rows) - longest_step_h, 6) < 0 THEN "hours"
        ELSE hours_with_rows
    END AS hours_with_rows
FROM with_hours
