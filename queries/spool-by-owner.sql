-- title: Spool use by owner
-- Files, records and pages for each owner, largest first, with the owner's share of all pages.
WITH owners AS (
  SELECT SDBUSER AS owner, COUNT(*) AS files, SUM(SDBRECNO) AS records, SUM(SDBLINKS) AS pages
  FROM vmlmastr
  GROUP BY SDBUSER
)
SELECT owner, files, records, pages,
       ROUND(100 * pages / NULLIF((SELECT SUM(pages) FROM owners), 0), 1) AS percent
FROM owners
ORDER BY pages DESC, owner;
