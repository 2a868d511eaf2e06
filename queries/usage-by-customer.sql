-- title: Usage by customer and shift
-- Sessions, connect time, processor time and I/O from the session records.
-- param: first_day = 1970-01-01  -- of the period, which takes the records that end in it
-- param: last_day = today
SELECT CUSTOMER AS customer, SHIFT AS shift, COUNT(*) AS sessions,
       ROUND(SUM(ACNTCONT) / 3600, 1) AS connect_hours, ROUND(SUM(ACNTTIME) / 1000, 1) AS cpu_seconds,
       SUM(ACNTIOCT) AS io_starts, SUM(ACNTLINS) AS lines_printed
FROM vmjarec3_01
WHERE ENDDATE_DT >= CAST(:first_day AS DATE) AND ENDDATE_DT < CAST(:last_day AS DATE) + INTERVAL 1 DAY
GROUP BY CUSTOMER, SHIFT
ORDER BY customer, shift;
