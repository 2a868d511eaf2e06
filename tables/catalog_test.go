package tables_test

import (
	"fmt"
	"testing"

	"github.com/recql/recql/tables"
)

func TestCatalog(t *testing.T) {
	plain := readColumnFixture(t, "stored").layout
	repeating, err := tables.ParseTOML("x", everyKeyTOML)
	if err != nil {
		t.Fatal(err)
	}
	catalog := tables.NewCatalog()
	if err := catalog.AddView(tables.View{Name: "Recent", SQL: "SELECT 1"}); err != nil {
		t.Fatal(err)
	}
	for _, step := range []struct {
		name   string
		layout *tables.Layout
		want   string
	}{
		{"orders", repeating, "[orders orders_group orders_item]"},
		{"ORDERS_ITEM", plain, "tables orders and ORDERS_ITEM both make a table called ORDERS_ITEM\n  rename one of them"},
		{"Orders", plain, "[Orders]"},
		{"bills", plain, "[bills Orders]"},
		{"recent", plain, "table recent has the name of a view\n  rename one of them"},
	} {
		table, err := tables.NewTable(step.name, step.layout, tables.Options{})
		if err == nil {
			err = catalog.Add(table)
		}
		var names []string
		for _, listed := range catalog.Tables() {
			names = append(names, listed.Name)
		}
		if err != nil && err.Error() != step.want || err == nil && fmt.Sprint(names) != step.want {
			t.Errorf("adding %s: got %v, %v", step.name, names, err)
		}
	}
	if table, found := catalog.Table("ORDERS"); !found || table.Layout != plain {
		t.Error("the replacement is not found")
	}
	if catalog.AddView(tables.View{Name: "BILLS"}) == nil || len(catalog.Views()) != 1 {
		t.Errorf("views: %v", catalog.Views())
	}
}
