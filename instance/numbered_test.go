package instance

import (
	"bytes"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stochmatch/stochmatch/instance/internal/limit"
	"github.com/stochmatch/stochmatch/instance/internal/market"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

const (
	realBanner  = "%%MatrixMarket matrix coordinate real general\n"
	arrayBanner = "%%MatrixMarket matrix array real general\n"
)

// unitGraph has the named vertices, and a single arrival for each list of edges.
func unitGraph(names string, arrivals ...[]Edge) *Instance {
	in := &Instance{Regime: Finite}
	for name := range strings.FieldsSeq(names) {
		in.Offline = append(in.Offline, Vertex{name, 1})
	}
	for _, edges := range arrivals {
		in.Batches = append(in.Batches, Batch{1, edges})
	}
	return in
}

var (
	corner   = unitGraph("1 2", []Edge{{0, 0.5}, {1, 0.25}}, []Edge{{1, 1}})
	mirrored = unitGraph("1 2", []Edge{{0, 0.5}, {1, 0.5}}, []Edge{{0, 0.5}})
)

var numberedFiles = []struct {
	text string
	p    float64
	want *Instance
}{
	{realBanner + "2 2 3\n2 2 1\n1 2 .25\n1 1 5e-1\n", 0, corner},
	{
		"\n%MatrixMarket  MATRIX Coordinate Real General \r\n% 2020 12\r\n\r\n 2\t2  3\r\n1 1 0,5\r\n1 2 .25\r\n2 2 1.",
		0, corner,
	},
	{realBanner + "% 3 2\n2 2 1\n1 2 .25\n1 1 .5\n", 0, corner},
	{realBanner + "% 2 2 3\n2 2 1\n1 2 .25\n1 1 .5\n", 0, corner},
	{realBanner + "% 2 2 3\n2 2 3\n2 2 1\n1 2 .25\n1 1 .5\n", 0, corner},
	{realBanner + "1 2 .25\n2 2 1\n1 1 .5\n", 0, corner},
	{realBanner + "2 3 1\n2 2 -7\n", 0.5, unitGraph("1 2 3", nil, []Edge{{1, 0.5}})},
	{arrayBanner + "2 2\n.5\n0\n.25\n1\n", 0, corner},
	{"%%MatrixMarket matrix array integer symmetric\n2 2\n3\n4\n0\n", 0.5, mirrored},
	{"%%MatrixMarket matrix coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", 0.5, mirrored},
	{"%%MatrixMarket matrix coordinate pattern symmetric\n% 2 2\n2 1\n1 1\n", 0.5, mirrored},
	{"2,2,1\n1, 2, 0.25\n1,1,0.5\n1,1,0.5\n", 0, corner},
	{"\"% bip weighted\",\"\"\n\"2\",\"2\",\"1\"\n1,2,.25\n1,1,.5\n", 0, corner},
	{"2.0 2.0 1.0\n1.000e+00 2.000e+00 2.5e-01\n1 1 .5\n", 0, corner},
	{"2;2;1\n1;2;0,25\n1;1;0,5\n", 0, corner},
	{"Source,Target,Weight\n2,2,1\n1,2,0.25\n1,1,0.5\n", 0, corner},
	{"# user\titem\trating\ttime\n2\t2\t1\t7\n1\t2\t.25\t8\n1\t1\t.5\t9\n", 0, corner},
	{"# item user pairs seen in May\n# user item weight time\n2 2 1 7\n1 2 .25 8\n1 1 .5 9\n", 0, corner},
	{"# 2 3\n2 1\n1 2\n1 1\n", 0.5, mirrored},
	{"# offline,arrival,p\n1,1,.5\n2,1,.25\n2,2,1\n", 0, corner},
	{"% bip weighted\n% 3 2 2\n1 1 .5 99\n1 2 .25 98\n2 2 1 97\n", 0, corner},
	{"% sym unweighted\n% 2 2 2\n1 1\n1 2\n", 0.5, mirrored},
	{"% asym positive\n1 1 3\n1 1 4\n1 2 1\n2 1 1\n2 2 0\n", 0.5, mirrored},
	{"# Undirected graph: g.txt\n# Nodes: 2 Edges: 2\n# FromNodeId\tToNodeId\n1\t1\n1\t2\n", 0.5, mirrored},
	{"10 18446744073709551615\n9 0\n", 1, unitGraph("0 18446744073709551615", []Edge{{0, 1}}, []Edge{{1, 1}})},
}

func TestNumberedFiles(t *testing.T) {
	for _, file := range numberedFiles {
		for _, text := range []string{file.text, gzipped(t, file.text)} {
			got, err := Read(iotest.OneByteReader(strings.NewReader(text)), "-", ReadOptions{P: file.p})
			if err != nil || !reflect.DeepEqual(got, file.want) {
				t.Errorf("%q: got %v, %v", file.text, got, err)
			}
		}
	}
}

var numberedFaults = []struct{ text, want string }{
	{"%%MatrixMarket matrix coordinate complex general\n", `"complex" holds no instance`},
	{"%%MatrixMarket matrix coordinate real skew-symmetric\n", "general or symmetric"},
	{"%%MatrixMarket matrix coordinate pattern general\n1 1 1\n1 1\n", "--p"},
	{"%%MatrixMarket matrix coordinate real symmetric\n2 3 0\n", "square"},
	{
		"%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 .5\n2 1 1\n",
		"line 4: the edge from \"1\" to \"2\" has p 1 here but 0.5 on line 3",
	},
	{realBanner, "cut off"},
	{realBanner + "2 2 3\n1 1 1\n2 2 1\n", "declares 3 entries, but there are 2"},
	{realBanner + "% 4 2\n2 2 1\n1 1 1\n1 2 1\n", "line 3 declares 1 entries"},
	{realBanner + "% 4 2\n1 1 .5\n1 2 1\n", "line 2 declares 4 entries"},
	{realBanner + "% 2 2 3\n2 2 3\n1 1 1\n1 2 1\n", "line 3 is ambiguous"},
	{realBanner + "% 2 2\n2 2 1\n1 1 1\n", "line 3 is ambiguous"},
	{realBanner + "2 2 1\n3 1 1\n", "line 3: entry (3, 1) is outside"},
	{realBanner + "2 2 1\n0 1 1\n", "count from 1"},
	{realBanner + "2 2 1\n1 1 2\n", "--p"},
	{realBanner + "2 2 1\n1 1\n", "cut off"},
	{realBanner + "1 1000001 0\n", "line 2: more than the limit of 1000000 offline"},
	{realBanner + "99999999999999999999999 1 0\n", "limit of 10000000 separate arrivals"},
	{realBanner + "9 9 50000001\n", "limit of 50000000 edges"},
	{realBanner + "% 50000001 9\n1 1 .5\n", "limit of 50000000 edges"},
	{arrayBanner + "1000000 1000000\n", "1 GiB"},
	{arrayBanner + "2 1\n1\n", "cut off"},
	{arrayBanner + "1 1\n1\n1\n", "more than the 1 values"},
	{"1 2\n", "--p"},
	{"% bip unweighted\n1 2 1 1234\n", "--p"},
	{"% asym dynamic\n1 2 1 1234\n", "dynamic"},
	{"1 2 -1\n", "--p"},
	{"source target p weight\n1 1 .5 2\n", "--columns weight=weight"},
	{"1 2 .5\n1 2.000 .5\n", "not a vertex number"},
	{"1 2 .5\n1 1.23E+11 .5\n", "not a vertex number"},
	{"1 2 NaN\n", "not a number"},
	{"1 2 .5\n1 a .5\n", `line 2: "a" is not a vertex number`},
	{"1 2 .5\n\n1 2 .25\n", "line 3: the edge from \"1\" to \"2\" has p 0.25 here but 0.5 on line 1"},
	{"1 2 .5\n1 3\n", "2 columns here but 3 on line 1"},
	{"1 7 1 0 1\n", "2 to 4 columns"},
	{"1,2,0,5\n", "decimal comma"},
	{"2 2 1\n1 1 .5\n", "matrix's size line"},
	{"% bip weighted\n% 2 1 2\n1 1 .5\n", "cut off"},
	{"% bip weighted\n% 2 1 1000001\n1 1 .5\n", "limit of 1000000 offline"},
	{"# Nodes: 9 Edges: 1806067135\n1 1 .5\n", "limit of 50000000 edges"},
}

func TestNumberedFaults(t *testing.T) {
	for _, fault := range numberedFaults {
		_, err := Read(strings.NewReader(fault.text), "f", ReadOptions{})
		if !badinput.Is(err) || !strings.Contains(err.Error(), fault.want) {
			t.Errorf("%q: got %v, want %s", fault.text, err, fault.want)
		}
	}
}

func TestCountsAboveAnEdgeListAreNoEdge(t *testing.T) {
	_, err := Read(strings.NewReader("4 3\n1 2\n2 3\n3 4\n"), "f", ReadOptions{P: 0.5})
	if !badinput.Is(err) || !strings.Contains(err.Error(), "line 1 is ambiguous") {
		t.Errorf("got %v", err)
	}
}

func TestNumberedFormatsSplitBatchesAndKeepLoneVertices(t *testing.T) {
	edges := []Edge{{1, 0.1}, {2, 1e-9}}
	in := unitGraph("a b c d", edges, nil)
	in.Batches[0].Size = 2
	for _, format := range []Format{MatrixMarket, EdgeList} {
		var text bytes.Buffer
		if err := Write(&text, in, format); err != nil {
			t.Fatal(err)
		}
		whole := text.String()
		got, err := readText(whole, 0)
		if err != nil || !reflect.DeepEqual(got, unitGraph("1 2 3 4", edges, edges, nil)) {
			t.Errorf("%s: got %v, %v", format, got, err)
		}
		for end := range len(whole) - 1 {
			if got, err := readText(whole[:end+1], 0); whole[end] == '\n' && err == nil {
				t.Errorf("%s cut to %q: got %v", format, whole[:end+1], got)
			}
		}
	}
}

func TestNumberedFormatsRefuseLoss(t *testing.T) {
	for i, spoil := range []func(*Instance){
		func(in *Instance) { in.Regime = Vanishing },
		func(in *Instance) { in.Offline[0].Weight = 2 },
		func(in *Instance) { in.Batches[0].Size = limit.Count },
	} {
		for _, format := range []Format{MatrixMarket, EdgeList} {
			in := unitGraph("a", []Edge{{0, 1}})
			spoil(in)
			var text bytes.Buffer
			if err := Write(&text, in, format); !badinput.Is(err) || text.Len() > 0 {
				t.Errorf("case %d as %s: wrote %q, %v", i, format, &text, err)
			}
		}
	}
}

func fuzzNumbered(f *testing.F, name string, matrix bool) {
	add := func(text string) {
		if market.Recognises(text) == matrix {
			f.Add(text, false)
			f.Add(text, true)
		}
	}
	for _, file := range numberedFiles {
		add(file.text)
	}
	for _, fault := range numberedFaults {
		add(fault.text)
	}
	f.Fuzz(func(t *testing.T, text string, giveP bool) {
		var options ReadOptions
		if giveP {
			options.P = 0.5
		}
		checkRefusedOrKept(t, text, name, options)
	})
}

func FuzzReadMatrix(f *testing.F)   { fuzzNumbered(f, "f.mtx", true) }
func FuzzReadEdgeList(f *testing.F) { fuzzNumbered(f, "f.edges", false) }
