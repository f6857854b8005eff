-- One row for each run of the turbine flow, and for each neighbours step that had work to do.
SELECT
    NULL::VARCHAR AS turbine_id,
    NULL::VARCHAR AS run_id,
    NULL::VARCHAR AS flow,
    NULL::VARCHAR AS step,
    NULL::TIMESTAMPTZ AS started_at,
    NULL::TIMESTAMPTZ AS finished_at,
    NULL::VARCHAR AS status,
    NULL::VARCHAR AS error,
    NULL::DATE AS first_day,
    NULL::DATE AS last_day,
    NULL::BIGINT AS "days",
    NULL::BIGINT AS "rows",
    NULL::BIGINT AS flagged_rows,
    NULL::BIGINT AS conflicts,
    NULL::DOUBLE AS lost_energy_kwh,
    NULL::DOUBLE AS drift_share,
    NULL::VARCHAR AS method,
    NULL::VARCHAR AS reference_id,
    NULL::BIGINT AS reference_version,
    NULL::VARCHAR AS settings_id,
    NULL::VARCHAR AS windsieve_version
WHERE FALSE
