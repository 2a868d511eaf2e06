-- title: Largest spool files
-- The 25 files with the most pages.
-- param: owner = '%'  -- a LIKE pattern
SELECT SDBFILID AS file_id, SDBUSER AS owner, SDBFNAME AS name, SDBFTYPE AS type,
       SDBDATE_DT AS created, SDBRECNO AS records, SDBLINKS AS pages
FROM vmlmastr
WHERE SDBUSER LIKE :owner
ORDER BY pages DESC, file_id
LIMIT 25;
