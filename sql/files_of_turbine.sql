-- The files that have rows of one turbine, or whose rows have still to be taken out of it.
SELECT *
FROM held
WHERE list_contains(turbines, $turbine_id) OR list_contains(_unmerged, $turbine_id)
