-- At most $most of a turbine's rows, without the other channels, which may be hundreds.
-- Any will do, since they are used only when they are all that there are.
SELECT * EXCLUDE (other_channels)
FROM cleaned
LIMIT $most  -- noqa: AM09
