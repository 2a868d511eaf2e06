-- title: Old held spool files
-- Files in user or system hold that were created more than so many days ago, oldest first.
-- param: as_of = today
-- param: days = 90
-- param: owner = '%'  -- a LIKE pattern
SELECT SDBFILID AS file_id, SDBUSER AS owner, SDBFNAME AS name, SDBFTYPE AS type, SDBHOLDL AS hold,
       SDBDATE_DT AS created, DATEDIFF(CAST(:as_of AS DATE), SDBDATE_DT) AS age_days, SDBLINKS AS pages
FROM vmlmastr
WHERE SDBHOLD IN ('S', 'U')
  AND SDBDATE_DT < CAST(:as_of AS DATE) - INTERVAL :days DAY
  AND SDBUSER LIKE :owner
ORDER BY created, file_id;
