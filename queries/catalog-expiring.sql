-- title: Catalog entries about to expire
-- Backed-up spool files that leave the catalog from the given day to so many days after it.
-- param: as_of = today
-- param: days = 30
SELECT SNPEXP_DT AS expires, SNPVLSER AS volume, SNPFILID AS file_id, SNPUSER AS owner,
       SNPFNAME AS name, SNPFTYPE AS type, SNPRECNO AS records
FROM vmlcatlg
WHERE SNPEXP_DT BETWEEN CAST(:as_of AS DATE) AND CAST(:as_of AS DATE) + INTERVAL :days DAY
ORDER BY expires, volume, file_id;
