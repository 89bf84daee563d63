package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const (
	// barSteps is the resolution of the bar.
	barSteps = 1000
	// barDelay keeps a bar from flashing up for work that is soon done.
	barDelay    = 300 * time.Millisecond
	barInterval = 100 * time.Millisecond
	logInterval = 10 * time.Second
)

// A progress shows how long work is going: as a bar on a terminal, and
// elsewhere as a log line now and then. It is for one goroutine at a time.
type progress struct {
	out        io.Writer
	onTerminal bool
	bar        *progressbar.ProgressBar
	start, due time.Time
}

func newProgress(out io.Writer) *progress {
	file, isFile := out.(*os.File)
	p := &progress{out: out, onTerminal: isFile && term.IsTerminal(int(file.Fd())), start: time.Now()}
	p.due = p.start.Add(logInterval)
	if p.onTerminal {
		p.due = p.start.Add(barDelay)
	}
	return p
}

// update reports the share of the work that is done, in [0,1], and a few words on its state.
func (p *progress) update(done float64, status string) {
	now := time.Now()
	if now.Before(p.due) {
		return
	}
	done = min(max(done, 0), 1)
	if !p.onTerminal {
		p.due = now.Add(logInterval)
		fmt.Fprintf(p.out, "%v %3.0f%% %s\n", now.Sub(p.start).Round(time.Second), 100*done, status)
		return
	}
	p.due = now.Add(barInterval)
	if p.bar == nil {
		p.bar = progressbar.NewOptions(barSteps, progressbar.OptionSetWriter(p.out), progressbar.OptionSetWidth(20),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	p.bar.Describe(status)
	// A full bar would finish itself, and take no more updates.
	_ = p.bar.Set(min(int(done*barSteps), barSteps-1))
}

// clear takes the bar off the screen. Call it before printing anything else.
func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

// warn prints a line that stays on the screen.
func (p *progress) warn(message string) {
	p.clear()
	fmt.Fprintln(p.out, "stochmatch: warning:", oneLine(message))
}
