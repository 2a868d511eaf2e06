package terminal

import (
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
)

const (
	// progressDelay keeps quick work from flashing a bar.
	progressDelay    = 400 * time.Millisecond
	progressInterval = 100 * time.Millisecond
	progressSteps    = 1000
	eraseLine        = "\r\x1b[2K"
)

// ShowProgress draws a bar on w while work lasts, from the figures that measure gives on
// another goroutine. The stop function erases the bar, and may be called more than once.
func ShowProgress(w io.Writer, label string, measure func() (done, total int64)) (stop func()) {
	if !Escapes(w) {
		return func() {}
	}
	stopped := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() { drawProgress(w, label, measure, stopped) })
	return sync.OnceFunc(func() {
		close(stopped)
		drawing.Wait()
	})
}

func drawProgress(w io.Writer, label string, measure func() (done, total int64), stopped <-chan struct{}) {
	started := time.Now()
	select {
	case <-stopped:
		return
	case <-time.After(progressDelay):
	}
	defer fmt.Fprint(w, eraseLine)
	bar := progressbar.NewOptions(progressSteps,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetWidth(Width(w)/3),
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(false),
		progressbar.OptionUseANSICodes(true),
		progressbar.OptionShowDescriptionAtLineEnd())
	for ticks := time.Tick(progressInterval); ; {
		// The bar never fills: sorting or joining may go on after the last byte is read.
		if done, total := measure(); total > 0 {
			_ = bar.Set64(min(done*progressSteps/total, progressSteps-1))
		}
		bar.Describe(fmt.Sprintf("%s %.1f s", label, time.Since(started).Seconds()))
		select {
		case <-stopped:
			return
		case <-ticks:
		}
	}
}
