// Package progress shows how long work is going: as a bar on a terminal, and elsewhere as a log line now and then.
// It predicts the time left from the pace so far, and stays silent for work that is soon done.
package progress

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

	"github.com/stochmatch/stochmatch/cli/internal/output"
)

const (
	// barSteps is the resolution of the bar.
	barSteps = 1000
	// The bar takes a fifth of the terminal's columns, up to widestBar. The
	// percentage, the brackets, the spaces and a free last column take barFrame more.
	widestBar, barFrame = 20, 12
	// spinnerFrame is the columns of the spinner that stands in for a bar, with its spaces.
	spinnerFrame = 5
	// usualColumns is assumed of a terminal that does not tell its width.
	usualColumns = 80
	// barDelay keeps a bar from flashing up for work that is soon done.
	barDelay = 300 * time.Millisecond
	// These are the least times between two drawings of the bar, and between two log lines.
	barInterval = 100 * time.Millisecond
	logInterval = 10 * time.Second
	// paceDelay is how long the work is watched before its end is predicted.
	paceDelay = time.Second
)

// Unknown stands for the share that is done where nobody can tell it.
const Unknown = -1.0

// A Meter shows the progress of one piece of work. It is for one goroutine at a time.
type Meter struct {
	out io.Writer
	// terminal is out, or nil if that is no terminal.
	terminal *os.File
	bar      *progressbar.ProgressBar
	layout   barLayout
	// due is the earliest time for the next output.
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

// New returns a meter that writes to out, and starts its clock.
func New(out io.Writer) *Meter {
	m := &Meter{out: out, start: time.Now()}
	m.due = m.start.Add(logInterval)
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		m.terminal, m.due = file, m.start.Add(barDelay)
	}
	return m
}

// Update reports the share of the work that is done, in [0,1] or Unknown, and a few words on its state.
func (m *Meter) Update(done float64, status string) {
	now := time.Now()
	done = min(done, 1)
	if !(m.paceFrom > 0 && done >= m.paceFrom) {
		m.paceFrom, m.paceSince = done, now
	}
	if now.Before(m.due) {
		return
	}
	elapsed, left := now.Sub(m.start).Round(time.Second), m.timeLeft(done, now)
	if m.terminal == nil {
		m.due = now.Add(logInterval)
		if done >= 0 {
			status = fmt.Sprintf("%3.0f%% %s", 100*done, status)
		}
		if left != "" {
			status += ", " + left
		}
		fmt.Fprintln(m.out, elapsed, status)
		return
	}
	m.due = now.Add(barInterval)
	if left != "" {
		status = left + ", " + status
	}
	columns, _, err := term.GetSize(int(m.terminal.Fd()))
	if err != nil || columns <= 0 {
		columns = usualColumns
	}
	m.draw(columns, done, status)
}

// Until returns an update that falls silent when ctx ends, for work that may outlive the wait for it.
func (m *Meter) Until(ctx context.Context) func(done float64, status string) {
	return func(done float64, status string) {
		if ctx.Err() == nil {
			m.Update(done, status)
		}
	}
}

// timeLeft supposes that the work keeps its pace. It is empty until there is a pace to go by.
func (m *Meter) timeLeft(done float64, now time.Time) string {
	watched := now.Sub(m.paceSince)
	if watched < paceDelay || !(done > m.paceFrom) || done == 1 {
		return ""
	}
	seconds := watched.Seconds() * (1 - done) / (done - m.paceFrom)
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
func (m *Meter) draw(columns int, done float64, status string) {
	width := min(columns/5, widestBar)
	if layout := (barLayout{columns, !(done >= 0)}); m.bar == nil || layout != m.layout {
		m.Clear()
		steps := barSteps
		if layout.spinning {
			steps = -1
		}
		m.layout, m.bar = layout, progressbar.NewOptions(steps,
			progressbar.OptionSetWriter(m.out), progressbar.OptionSetWidth(width),
			progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false),
			progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionShowDescriptionAtLineEnd())
	}
	room := columns - width - barFrame
	if m.layout.spinning {
		room, done = columns-spinnerFrame, 0
	}
	m.bar.Describe(shorten(status, room))
	// A full bar would finish itself, and take no more updates.
	_ = m.bar.Set(min(int(done*barSteps), barSteps-1))
}

// shorten drops whole words from the end, since a part of a number would read as another number.
func shorten(text string, room int) string {
	for text != "" && utf8.RuneCountInString(text) > room {
		text = strings.TrimRight(text[:max(strings.LastIndexByte(text, ' '), 0)], " ,:")
	}
	return text
}

// Clear takes the bar off the screen. Call it before printing anything else.
func (m *Meter) Clear() {
	if m.bar != nil {
		_ = m.bar.Clear()
	}
}

// Warn prints a line that stays on the screen.
func (m *Meter) Warn(message string) {
	m.Clear()
	fmt.Fprintln(m.out, "stochmatch: warning:", output.OneLine(message))
}
