-- title: Charges by customer and shift
-- The charges for devices, links, minidisks, RSCS, archives and file pools. Session charges are not
-- among them: their place in the record is unpublished. A file pool's four charges are added up.
-- param: first_day = 1970-01-01  -- of the period, which takes the records that end in it
-- param: last_day = today
WITH charges AS (
  SELECT CUSTOMER, SHIFT, ENDDATE_DT, CARDTYP, `DEDV$` AS amount FROM vmjarec3_02
  UNION ALL SELECT CUSTOMER, SHIFT, ENDDATE_DT, CARDTYP, `LINK$` FROM vmjarec3_05
  UNION ALL SELECT CUSTOMER, SHIFT, ENDDATE_DT, CARDTYP, `MDSK$` FROM vmjarec3_a4
  UNION ALL SELECT CUSTOMER, SHIFT, ENDDATE_DT, CARDTYP, `RSCS$` FROM vmjarec3_a7
  UNION ALL SELECT CUSTOMER, SHIFT, ENDDATE_DT, CARDTYP, `ARCH$` FROM vmjarec3_a9
  UNION ALL SELECT CUSTOMER, SHIFT, ENDDATE_DT, CARDTYP, `SFSPAGE$` + `SFSPRI$` + `SFSMIG$` + `SFSFRA$` FROM vmjarec3_af
)
SELECT CUSTOMER AS customer, SHIFT AS shift,
       SUM(CASE WHEN CARDTYP = '02' THEN amount ELSE 0.00 END) AS devices,
       SUM(CASE WHEN CARDTYP = '05' THEN amount ELSE 0.00 END) AS links,
       SUM(CASE WHEN CARDTYP = 'A4' THEN amount ELSE 0.00 END) AS minidisks,
       SUM(CASE WHEN CARDTYP = 'A7' THEN amount ELSE 0.00 END) AS rscs,
       SUM(CASE WHEN CARDTYP = 'A9' THEN amount ELSE 0.00 END) AS archives,
       SUM(CASE WHEN CARDTYP = 'AF' THEN amount ELSE 0.00 END) AS file_pools,
       SUM(amount) AS total
FROM charges
WHERE ENDDATE_DT >= CAST(:first_day AS DATE) AND ENDDATE_DT < CAST(:last_day AS DATE) + INTERVAL 1 DAY
GROUP BY CUSTOMER, SHIFT
ORDER BY customer, shift;
