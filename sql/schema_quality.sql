-- One row for each run and expectation.
SELECT
    NULL::VARCHAR AS turbine_id,
    NULL::VARCHAR AS run_id,
    NULL::TIMESTAMPTZ AS checked_at,
    NULL::VARCHAR AS suite,
    NULL::VARCHAR AS expectation,
    NULL::BOOLEAN AS success,
    NULL::BIGINT AS unexpected_rows,
    NULL::BIGINT AS "rows",
    NULL::VARCHAR AS expectation_type,
    NULL::VARCHAR AS column_name,
    NULL::TIMESTAMPTZ AS first_timestamp,
    NULL::TIMESTAMPTZ AS last_timestamp
WHERE FALSE
