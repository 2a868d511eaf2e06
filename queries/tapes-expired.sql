-- title: Expired tapes not yet scratched
-- Tapes whose expiry date is before the given day. Those kept by a retention keyword have no date.
-- param: as_of = today
SELECT VOLSER AS volume, DSN AS data_set, EXPDT_DT AS expired,
       DATEDIFF(CAST(:as_of AS DATE), EXPDT_DT) AS days_ago, CJOB AS creator, OUTCODE AS location
FROM tmc5
WHERE EXPDT_DT < CAST(:as_of AS DATE)
  AND (FLAG1 & 0x06) = 0  -- neither deleted nor scratch
ORDER BY expired, volume;
