-- title: Spool use by queue and class
-- Where the spool space is, and how long the oldest file has been there.
SELECT COALESCE(SDBQUEUEL, SDBQUEUE) AS queue, SDBFCLAS AS class, COUNT(*) AS files,
       SUM(SDBLINKS) AS pages, MIN(SDBDATE_DT) AS oldest
FROM vmlmastr
GROUP BY 1, 2
ORDER BY queue, class;
