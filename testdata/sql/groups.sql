# Groups come in order of first appearance, and ties keep their order.
SELECT OWNER, COUNT(*), COUNT(COUNT), GROUP_CONCAT(ID ORDER BY ID DESC) FROM sales GROUP BY OWNER
----
bob | 2 | 2 | 3,1
Ann | 2 | 2 | 5,2
ann | 1 | 0 | 4

SELECT ID FROM sales ORDER BY COUNT DESC
----
1
3
5
2
4

SELECT COUNT(*), SUM(ID), MAX(OWNER), BIT_AND(ID) FROM sales WHERE ID > 9
----
0 | NULL | NULL | 18446744073709551615

SELECT COUNT(DISTINCT a, b), VAR_POP(n), STDDEV_SAMP(n) FROM (VALUES ROW('a', 'bc', 1), ROW('ab', 'c', 3), ROW('ab', 'c', 2), ROW(NULL, 'c', NULL)) v (a, b, n)
----
2 | 0.6666666666666666 | 1

SELECT OWNER, ID FROM sales GROUP BY OWNER
---- error 1055
add it to GROUP BY

SELECT OWNER, COUNT(*) FROM sales
---- error 1140
only_full_group_by

SELECT ID FROM sales WHERE SUM(ID) > 1
---- error 1111
use HAVING

SELECT DISTINCT OWNER FROM sales ORDER BY ID
---- error 3065
only what is selected

# These columns have one value in each group.
SELECT OWNER, COUNT(*) FROM sales WHERE OWNER = 'bob'
----
bob | 2

SELECT b.OWNER, t.fees, ANY_VALUE(a.ID) FROM sales a JOIN sales b ON b.OWNER = a.OWNER JOIN (SELECT OWNER, SUM(FEE$) AS fees FROM sales GROUP BY 1) t ON t.OWNER = a.OWNER WHERE a.ID < 3 GROUP BY a.OWNER ORDER BY 2
----
Ann | 2.25 | 2
bob | 11.50 | 1

SELECT YEAR(SOLD) AS y, SUM(FEE$) AS FEE$ FROM sales GROUP BY y HAVING FEE$ > 1 ORDER BY COUNT(*)
----
2024 | 13.75

SELECT OWNER FROM sales o GROUP BY OWNER HAVING EXISTS (SELECT 1 FROM sales WHERE ID > MAX(o.ID))
----
bob
ann

SET sql_mode = ''
----

SELECT OWNER, ID FROM sales GROUP BY OWNER LIMIT 1
----
bob | 1
