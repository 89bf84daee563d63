package figure

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
)

func render(t *testing.T, f Figure, format string) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := f.Write(&out, format); err != nil {
		t.Fatalf("%s.%s: %v", f.Name, format, err)
	}
	return out.Bytes()
}

// svgText returns a figure's text, and fails on markup that no figure should have.
func svgText(t *testing.T, f Figure) string {
	t.Helper()
	svg := render(t, f, "svg")
	notFinite := bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf"))
	if !bytes.HasPrefix(svg, []byte("<svg ")) || notFinite || len(svg) > 200_000 {
		t.Fatalf("%s is not a small, finite svg element: %d bytes", f.Name, len(svg))
	}
	var all strings.Builder
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return all.String()
		}
		if err != nil {
			t.Fatalf("%s: %v", f.Name, err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text", "image"}, token.Name.Local) {
				t.Fatalf("%s has a %s element", f.Name, token.Name.Local)
			}
		case xml.CharData:
			all.Write(token)
		}
	}
}

func named(names ...string) *instance.Instance {
	in := &instance.Instance{Regime: instance.Finite, Batches: []instance.Batch{{Size: 2}}}
	for i, name := range names {
		in.Offline = append(in.Offline, instance.Vertex{Name: name, Weight: float64(i + 1)})
		in.Batches[0].Edges = append(in.Batches[0].Edges, instance.Edge{To: i, P: 1 / float64(i+1)})
	}
	return in
}

func TestEveryFormatIsRepeatable(t *testing.T) {
	in := named("<script>", `$\x{$ (`, "Жλ中😀", "a\x00\n\xff\u202e", strings.Repeat("long", 1000))
	figures := append(Gains([]primaldual.GainFunction{{Name: "root", Argument: "rank", At: math.Sqrt}}),
		Adjacency(in),
		Chances(in, []ChanceSeries{{Label: "</text>", Chances: []eval.Estimate{{Value: 1}, {Value: 0.5}, {}, {}, {}}}}),
		Convergence([]results.HistoryPoint{{Generation: 1, Estimate: 0.7}},
			results.Ratio{Ratio: new(0.6)}, primaldual.Known{}),
		Gaps([]GapRow{{Label: strings.Repeat("中 <b>", 30), Floor: new(0.5), Low: 0.6, High: 0.61, StdErr: 0.01}}),
	)
	for _, f := range figures {
		svgText(t, f)
		for _, format := range []string{"svg", "pdf", "png"} {
			if !bytes.Equal(render(t, f, format), render(t, f, format)) {
				t.Errorf("%s.%s differs between runs", f.Name, format)
			}
		}
	}
}

func TestFiles(t *testing.T) {
	f := Adjacency(named("a", "b"))
	if _, err := png.Decode(bytes.NewReader(render(t, f, "png"))); err != nil {
		t.Error(err)
	}
	if !bytes.Contains(render(t, f, "pdf"), []byte("/FontFile2")) {
		t.Error("the PDF embeds no font")
	}
	for _, want := range []string{"Arial,Helvetica,sans-serif", "data:image/png", "<text textLength="} {
		if !bytes.Contains(render(t, f, "svg"), []byte(want)) {
			t.Errorf("the SVG lacks %q", want)
		}
	}
	if err := f.Write(io.Discard, "gif"); !badinput.Is(err) {
		t.Errorf("gif: got %v, want bad input", err)
	}
}

func TestNamesStayText(t *testing.T) {
	got := svgText(t, Adjacency(named("<script>", "$x^2$", "Ж中", "a\x00", strings.Repeat("z", 500))))
	for _, want := range []string{"<script>", "$x^2$", "Ж中", "a[U+0000]", "zz…"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing", want)
		}
	}
	if got := (sheet{}).fit("Ж中", 100); got != "Ж[U+4E2D]" {
		t.Errorf("with our font alone: got %q", got)
	}
}

func TestExtremes(t *testing.T) {
	bare := &instance.Instance{Regime: instance.Finite, Offline: []instance.Vertex{{Weight: 1}}}
	wide := named(make([]string, instance.MaxOffline)...)
	unweighted := named(make([]string, 2*rasterWidth)...)
	for u := range unweighted.Offline {
		unweighted.Offline[u].Weight = 1
	}
	scales := named("a", "b")
	scales.Regime = instance.Vanishing
	scales.Batches = []instance.Batch{
		{Size: 1e100, Edges: []instance.Edge{{To: 0, P: 1e-100}}},
		{Size: 1e-100, Edges: []instance.Edge{{To: 1, P: 1e100}}},
	}
	for _, test := range []struct {
		figure Figure
		want   string
	}{
		{Adjacency(bare), "no edges"},
		{Adjacency(named("only")), "of probability 1."},
		{Adjacency(wide), "of weight × probability 1."},
		{Adjacency(unweighted), "mean probability"},
		{Adjacency(scales), "rate (logarithmic)"},
		{Chances(bare, nil), "chance of success"},
		{
			Chances(wide, []ChanceSeries{{Chances: make([]eval.Estimate, len(wide.Offline))}}),
			"up to 4000 neighbouring",
		},
		{Convergence(nil, results.Ratio{}, primaldual.Known{}), "generation"},
		{Gaps(nil), "ratio"},
	} {
		if !strings.Contains(svgText(t, test.figure)+strings.Join(test.figure.Notes, " "), test.want) {
			t.Errorf("%s lacks %q", test.figure.Name, test.want)
		}
	}
}

func TestConvergenceSaysWhatItShows(t *testing.T) {
	got := svgText(t, Convergence(
		[]results.HistoryPoint{{Estimate: 0.8}, {Generation: 50, Estimate: 0.6}},
		results.Ratio{Value: 6, Lower: 9, Upper: 10, Ratio: new(6.0 / 9)},
		primaldual.Known{Floor: &primaldual.Figure{Ratio: 0.6137056}},
	))
	for _, want := range []string{"biased low", "measured afresh", "bracket", "proved floor, 0.613705\n"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing", want)
		}
	}
}

func TestBatchesAreAsTallAsTheyAreLarge(t *testing.T) {
	in := named("a", "b")
	in.Batches = []instance.Batch{
		{Size: 3, Edges: []instance.Edge{{To: 0, P: 0.1}}},
		{Size: 1, Edges: []instance.Edge{{To: 1, P: 0.9}}},
	}
	picture := newRaster(in, false).image()
	boundary, right := rasterHeight*3/4, rasterWidth-1
	got := []uint8{
		picture.ColorIndexAt(0, boundary-1), picture.ColorIndexAt(right, boundary-1),
		picture.ColorIndexAt(0, boundary), picture.ColorIndexAt(right, boundary),
	}
	if want := []uint8{1, 0, 0, shades}; !slices.Equal(got, want) {
		t.Errorf("shades around the boundary: got %v, want %v", got, want)
	}
}

func TestMergedPixelsShowDensity(t *testing.T) {
	in := named(make([]string, 4*rasterWidth)...)
	in.Batches[0].Edges = []instance.Edge{{To: 0, P: 1}, {To: 1, P: 1}, {To: 2, P: 1}, {To: 3, P: 1}, {To: 4, P: 1}}
	r := newRaster(in, false)
	r.lone = nil
	if got, want := r.image().Pix[:3], []uint8{shade(1), shade(0.25), 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestHeavyVertexStaysReadable(t *testing.T) {
	in := named(make([]string, 1000)...)
	for u := range in.Offline {
		in.Offline[u].Weight, in.Batches[0].Edges[u].P = 1, 1
	}
	in.Offline[999].Weight, in.Batches[0].Edges[999].P = 1e6, 1e-7
	f := Adjacency(in)
	drawn := svgText(t, f)
	if strings.Contains(drawn, "heaviest") {
		t.Error("the caption is drawn")
	}
	got := drawn + strings.Join(f.Notes, " ")
	for _, want := range []string{"weight × probability\n", "1e+06", "logarithmic scale", "heaviest vertex"} {
		if !strings.Contains(got, want) {
			t.Errorf("%q is missing", want)
		}
	}
	want := []instance.Edge{{To: 0, P: 1e-7}}
	if heavy := heavyPart(in); len(heavy.Offline) != 1 || !slices.Equal(heavy.Batches[0].Edges, want) {
		t.Errorf("the heavy part is %v", heavy)
	}
	in.Batches[0].Edges[999].P = 0.5
	if weightsOffsetValues(in) {
		t.Error("shades show products that lie further apart than the probabilities")
	}
}
