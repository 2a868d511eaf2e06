-- title: Invalid logons and links
-- Failed attempts for each user ID, from the raw accounting records.
-- param: first_day = 1970-01-01  -- of the period, which takes the records that end in it
-- param: last_day = today
SELECT USERID AS user_id,
       SUM(CASE WHEN CARDTYP = '04' THEN 1 ELSE 0 END) AS invalid_logons,
       SUM(CASE WHEN CARDTYP = '06' THEN 1 ELSE 0 END) AS invalid_links,
       COUNT(*) AS attempts, MAX(ENDDATE_DT) AS latest
FROM vmjraw
WHERE CARDTYP IN ('04', '06')
  AND ENDDATE_DT >= CAST(:first_day AS DATE) AND ENDDATE_DT < CAST(:last_day AS DATE) + INTERVAL 1 DAY
GROUP BY USERID
ORDER BY attempts DESC, user_id;
