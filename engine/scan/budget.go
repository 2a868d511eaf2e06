package scan

import (
	"errors"
	"fmt"
	"sync/atomic"
)

// ErrMemoryLimit is the cause of a statement that outgrew its Budget.
var ErrMemoryLimit = errors.New("the query outgrew the memory limit")

// Budget is the memory that all running statements may hold for sorts, joins and groups.
type Budget struct {
	limit int64
	used  atomic.Int64
}

// NewBudget returns a budget of that many bytes.
func NewBudget(bytes int64) *Budget { return &Budget{limit: bytes} }

// account is one holder's share of a Budget. Without a budget, it allows anything.
type account struct {
	budget *Budget
	held   atomic.Int64
}

func (a *account) reserve(bytes int64) error {
	if a.budget == nil {
		return nil
	}
	a.held.Add(bytes)
	if a.budget.used.Add(bytes) > a.budget.limit && bytes > 0 {
		return fmt.Errorf("%w of %.4g MiB in a sort, join or GROUP BY\n"+
			"  filter more rows, select fewer columns, add a LIMIT, or raise --memory",
			ErrMemoryLimit, float64(a.budget.limit)/(1<<20))
	}
	return nil
}

func (a *account) releaseAll() {
	if a.budget != nil {
		a.budget.used.Add(-a.held.Swap(0))
	}
}

// holding tracks what one growing structure has reserved.
type holding int

// resize reports the structure's present size.
func (h *holding) resize(w *worker, bytes int) {
	if bytes != int(*h) {
		w.fail(w.execution.memory.reserve(int64(bytes - int(*h))))
		*h = holding(bytes)
	}
}
