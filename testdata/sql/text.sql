SELECT DISTINCT OWNER FROM sales ORDER BY OWNER
----
Ann
ann
bob

SELECT 'a' = 'A', 'a' > 'Z', 'a' = 'a ', 'é' > 'z', 'A' LIKE 'a', 'a' IN ('A'), 'a' REGEXP 'A'
----
0 | 1 | 0 | 1 | 0 | 0 | 0

SELECT ID FROM sales WHERE OWNER COLLATE utf8mb4_general_ci = 'ANN'
----
2
4
5

SELECT ID FROM sales WHERE 1STVOL = '0001'
----
1
5

# Beside a number, text is read as one.
SELECT a.ID, b.ID FROM sales a JOIN sales b ON a.1STVOL = b.ID ORDER BY 1
----
1 | 1
2 | 1
3 | 2
5 | 1

SELECT LEFT('größe', 3), LPAD('é', 3, 'ß'), LOCATE('e', 'größe'), CONCAT(SOLD, '/', FEE$, '/', ID > 0), FORMAT(-1234567.005, 2) FROM sales LIMIT 1
----
grö | ßßé | 5 | 2024-01-31/1.50/1 | -1,234,567.01

SELECT REPEAT('x', 1000000000)
---- error 1406
more than 64 MiB

SELECT CHAR_LENGTH('a '), 1 + 2
----
2 | 3

SELECT 'axb' LIKE 'a\_b', 'a_b' LIKE 'a\_b', 'a' LIKE '%\%', 'a\_b', 'a\\_b', 'a\\\_b', 'a\qb', '//'
----
0 | 1 | 0 | a\_b | a\_b | a\\_b | aqb | //
