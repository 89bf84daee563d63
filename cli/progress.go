package cli

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

const (
	// barSteps is the resolution of the bar.
	barSteps = 1000
	// The bar takes a fifth of the terminal's columns, up to widestBar. The
	// percentage, the brackets, the spaces and a free last column take barFrame more.
	widestBar, barFrame = 20, 12
	// spinnerFrame is the columns of the spinner that stands in for a bar, with its spaces.
	spinnerFrame = 5
	// barDelay keeps a bar from flashing up for work that is soon done.
	barDelay    = 300 * time.Millisecond
	barInterval = 100 * time.Millisecond
	logInterval = 10 * time.Second
	// paceDelay is how long the work is watched before its end is predicted.
	paceDelay = time.Second
)

// unknownShare stands for the share that is done where nobody can tell it.
const unknownShare = -1.0

// A progress shows how long work is going: as a bar on a terminal, and
// elsewhere as a log line now and then. It is for one goroutine at a time.
type progress struct {
	out io.Writer
	// terminal is out, or nil if that is no terminal.
	terminal   *os.File
	bar        *progressbar.ProgressBar
	layout     barLayout
	start, due time.Time
	// The pace is measured from the share paceFrom, reached at paceSince. This
	// leaves out preparations, and what a resumed run had done before.
	paceFrom  float64
	paceSince time.Time
}

// A barLayout is what a bar cannot change once it is made.
type barLayout struct {
	columns  int
	spinning bool
}

func newProgress(out io.Writer) *progress {
	p := &progress{out: out, start: time.Now()}
	p.due = p.start.Add(logInterval)
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		p.terminal, p.due = file, p.start.Add(barDelay)
	}
	return p
}

// update reports the share of the work that is done, in [0,1] or unknownShare, and a few words on its state.
func (p *progress) update(done float64, status string) {
	now := time.Now()
	done = min(done, 1)
	if !(p.paceFrom > 0 && done >= p.paceFrom) {
		p.paceFrom, p.paceSince = done, now
	}
	if now.Before(p.due) {
		return
	}
	elapsed, left := now.Sub(p.start).Round(time.Second), p.timeLeft(done, now)
	if p.terminal == nil {
		p.due = now.Add(logInterval)
		if done >= 0 {
			status = fmt.Sprintf("%3.0f%% %s", 100*done, status)
		}
		if left != "" {
			status += ", " + left
		}
		fmt.Fprintln(p.out, elapsed, status)
		return
	}
	p.due = now.Add(barInterval)
	if left != "" {
		status = left + ", " + status
	}
	columns, _, err := term.GetSize(int(p.terminal.Fd()))
	if err != nil || columns <= 0 {
		columns = 80
	}
	p.draw(columns, done, status)
}

// until returns an update that falls silent when ctx ends, for work that may outlive the wait for it.
func (p *progress) until(ctx context.Context) func(done float64, status string) {
	return func(done float64, status string) {
		if ctx.Err() == nil {
			p.update(done, status)
		}
	}
}

// timeLeft supposes that the work keeps its pace. It is empty until there is a pace to go by.
func (p *progress) timeLeft(done float64, now time.Time) string {
	watched := now.Sub(p.paceSince)
	if watched < paceDelay || !(done > p.paceFrom) || done == 1 {
		return ""
	}
	seconds := watched.Seconds() * (1 - done) / (done - p.paceFrom)
	for _, unit := range []struct {
		name    string
		seconds float64
	}{{"d", 24 * 3600}, {"h", 3600}, {"m", 60}} {
		if count := seconds / unit.seconds; count >= 10 {
			return fmt.Sprintf("%.0f%s left", count, unit.name)
		} else if count >= 2 {
			return fmt.Sprintf("%.1f%s left", count, unit.name)
		}
	}
	return fmt.Sprintf("%.0fs left", max(seconds, 1))
}

// draw keeps within the columns, since a line that wraps cannot be drawn over.
func (p *progress) draw(columns int, done float64, status string) {
	width := min(columns/5, widestBar)
	if layout := (barLayout{columns, !(done >= 0)}); p.bar == nil || layout != p.layout {
		p.clear()
		steps := barSteps
		if layout.spinning {
			steps = -1
		}
		p.layout, p.bar = layout, progressbar.NewOptions(steps,
			progressbar.OptionSetWriter(p.out), progressbar.OptionSetWidth(width),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionShowDescriptionAtLineEnd())
	}
	room := columns - width - barFrame
	if p.layout.spinning {
		room, done = columns-spinnerFrame, 0
	}
	p.bar.Describe(shorten(status, room))
	// A full bar would finish itself, and take no more updates.
	_ = p.bar.Set(min(int(done*barSteps), barSteps-1))
}

// shorten drops whole words from the end, since a part of a number would read as another number.
func shorten(text string, room int) string {
	for text != "" && utf8.RuneCountInString(text) > room {
		text = strings.TrimRight(text[:max(strings.LastIndexByte(text, ' '), 0)], " ,:")
	}
	return text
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
