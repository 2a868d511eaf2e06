import java.math.BigDecimal;
import java.sql.*;

/** Prints what MariaDB's JDBC driver makes of the server at the URL that is its argument. */
public class Client {
    public static void main(String[] arguments) throws SQLException {
        try (Connection connection = DriverManager.getConnection(arguments[0]);
             Connection second = DriverManager.getConnection(arguments[0])) {
            connection.setReadOnly(true);
            connection.setAutoCommit(false);
            DatabaseMetaData schema = second.getMetaData();
            for (ResultSet tables = schema.getTables("recql", null, "%", new String[] {"TABLE", "VIEW"}); tables.next(); ) {
                System.out.println(tables.getString("TABLE_NAME"));
            }
            for (ResultSet columns = schema.getColumns("recql", null, "bills", "%"); columns.next(); ) {
                System.out.println(columns.getString("COLUMN_NAME") + "|" + JDBCType.valueOf(columns.getInt("DATA_TYPE")));
            }
            if (schema.getPrimaryKeys("recql", null, "bills").next() || schema.getImportedKeys("recql", null, "bills").next()
                || schema.getIndexInfo("recql", null, "bills", false, true).next() || schema.getProcedures("recql", null, "%").next()) {
                throw new AssertionError("keys or procedures");
            }
            ResultSet sums = connection.createStatement().executeQuery("SELECT SDBUSER, SUM(SDBRECNO) FROM vmlmastr GROUP BY 1 ORDER BY 1");
            while (sums.next()) {
                System.out.println(sums.getObject(1) + "|" + (BigDecimal) sums.getObject(2));
            }
            PreparedStatement query = connection.prepareStatement(
                "SELECT OWNER, COST, DAY_DT FROM bills WHERE COST IS NULL OR COST = ? OR DAY_DT = ?");
            query.setBigDecimal(1, new BigDecimal("1234567.89"));
            query.setDate(2, Date.valueOf("1999-12-31"));
            ResultSet bills = query.executeQuery();
            while (bills.next()) {
                String row = bills.getObject(1) + "|" + (BigDecimal) bills.getObject(2) + "|" + (Date) bills.getObject(3);
                System.out.println(row.replace("null", "NULL"));
            }
            ResultSetMetaData shape = bills.getMetaData();
            if (shape.getColumnDisplaySize(1) != 8 || shape.getPrecision(2) != 9 || shape.getScale(2) != 2) {
                throw new AssertionError(shape.getColumnDisplaySize(1) + " " + shape.getPrecision(2) + " " + shape.getScale(2));
            }
            connection.commit();
        }
    }
}
