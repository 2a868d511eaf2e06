-- title: Heaviest processor users
-- The 20 virtual machines with the most processor time, and how much of it was CP overhead.
-- param: first_day = 1970-01-01  -- of the period, which takes the records that end in it
-- param: last_day = today
SELECT USERID AS user_id, COUNT(*) AS sessions, ROUND(SUM(ACNTTIME) / 1000, 1) AS cpu_seconds,
       ROUND(100 * (SUM(ACNTTIME) - SUM(ACNTVTIM)) / NULLIF(SUM(ACNTTIME), 0), 1) AS overhead_percent,
       SUM(ACNTPGRD) + SUM(ACNTPGWT) AS pages_moved
FROM vmjarec3_01
WHERE ENDDATE_DT >= CAST(:first_day AS DATE) AND ENDDATE_DT < CAST(:last_day AS DATE) + INTERVAL 1 DAY
GROUP BY USERID
ORDER BY cpu_seconds DESC, user_id
LIMIT 20;
