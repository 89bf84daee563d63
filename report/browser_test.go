package report

import (
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/stochmatch/stochmatch/internal/testneeds"
	"github.com/stochmatch/stochmatch/results/records"
)

func startBrowser(t *testing.T) context.Context {
	t.Helper()
	path := testneeds.Program(t, "chromium", "chromium", "chromium-browser", "google-chrome")
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-background-networking", true),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-sync", true),
		// Only root has to give up the sandbox.
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))
	ctx, stopTimer := context.WithTimeout(context.Background(), time.Minute)
	t.Cleanup(stopTimer)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stopBrowser)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(closeTab)
	return ctx
}

// traffic collects a tab's requests, and whatever reaches its console.
type traffic struct {
	mutex  sync.Mutex
	events []string
}

func (tr *traffic) note(event any) {
	tr.mutex.Lock()
	defer tr.mutex.Unlock()
	switch e := event.(type) {
	case *network.EventRequestWillBeSent:
		if !strings.HasPrefix(e.Request.URL, "data:") {
			tr.events = append(tr.events, e.Request.URL)
		}
	case *log.EventEntryAdded:
		tr.events = append(tr.events, "log: "+e.Entry.Text)
	case *runtime.EventConsoleAPICalled, *runtime.EventExceptionThrown:
		tr.events = append(tr.events, "a script ran")
	}
}

func (tr *traffic) take() (events []string) {
	tr.mutex.Lock()
	defer tr.mutex.Unlock()
	events, tr.events = tr.events, nil
	return events
}

type layout struct {
	Width   int    `json:"width"`
	Figures int    `json:"figures"`
	Foreign int    `json:"foreign"`
	Text    string `json:"text"`
}

const inspect = `(() => {
	document.querySelectorAll("details").forEach(d => d.open = true);
	return {
		width: document.documentElement.scrollWidth,
		figures: [...document.images].filter(i => i.naturalWidth > 0 && i.width > 300 && i.height > 80).length,
		foreign: document.querySelectorAll("script, b, a").length,
		text: document.body.innerText,
	};
})()`

func TestPagesInABrowser(t *testing.T) {
	ctx := startBrowser(t)
	var seen traffic
	if err := chromedp.Listen(ctx, seen.note); err != nil {
		t.Fatal(err)
	}
	book, err := records.Embedded()
	if err != nil {
		t.Fatal(err)
	}
	run := sampleRun(t)
	for _, c := range []struct {
		name    string
		report  *Report
		figures int
		texts   []string
	}{
		{"run", must(OfRun(t.Context(), run, markup, quick)), 3, []string{run.Command, run.Caveats[0]}},
		{"instance", must(OfInstance(t.Context(), oddlyNamed(), "odd", quick)), 2, oddNames},
		{"book", OfBook(book[:3], markup), 4, []string{markup, book[0].Name()}},
	} {
		t.Run(c.name, func(t *testing.T) {
			page := htmlOf(t, c.report)
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				_, _ = w.Write([]byte(page))
			}))
			defer server.Close()
			if err := chromedp.Do(ctx, chromedp.Navigate(server.URL)); err != nil {
				t.Fatal(err)
			}
			for _, width := range []int{1280, 360} {
				checkLayout(ctx, t, width, c.figures, c.texts)
			}
			if events := seen.take(); !slices.Equal(events, []string{server.URL + "/"}) {
				t.Errorf("want the page's own request and a silent console, got %q", events)
			}
		})
	}
}

func checkLayout(ctx context.Context, t *testing.T, width, figures int, texts []string) {
	t.Helper()
	if err := chromedp.Do(ctx, chromedp.EmulateViewport(int64(width), 800)); err != nil {
		t.Fatal(err)
	}
	got, err := chromedp.Run(ctx, chromedp.Evaluate[layout](inspect))
	if err != nil {
		t.Fatal(err)
	}
	if got.Width > width || got.Figures != figures || got.Foreign > 0 {
		t.Errorf("at %d px: %d px wide, %d of %d figures drawn, %d foreign elements",
			width, got.Width, got.Figures, figures, got.Foreign)
	}
	for _, text := range texts {
		if !strings.Contains(got.Text, text) {
			t.Errorf("at %d px the page does not show %q", width, text)
		}
	}
}
