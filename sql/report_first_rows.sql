-- At most $most of a turbine's rows, without the other channels, which may be hundreds.
SELECT * EXCLUDE (other_channels)
FROM cleaned
LIMIT $most
