package instance

import (
	"errors"
	"io"
	"os"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stochmatch/stochmatch/instance/internal/grid"
	"github.com/stochmatch/stochmatch/instance/internal/jsonscan"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

func sample() *Instance {
	return &Instance{
		Regime:  Finite,
		Offline: []Vertex{{"café", 2.5}, {"b", 1}},
		Batches: []Batch{{3, []Edge{{0, 0.5}, {1, 0.007}}}, {1, []Edge{{0, 0.25}}}},
	}
}

const sampleCSV = "arrival,offline,p,count,weight\nx,café,0.5,3,2.5\nx,b,0.007,3,1\ny,café,0.25,1,2.5\n"

func readText(text string, p float64) (*Instance, error) {
	return Read(strings.NewReader(text), "-", ReadOptions{P: p})
}

func respell(oldNew ...string) string { return strings.NewReplacer(oldNew...).Replace(sampleCSV) }

// spellings are all files of sample.
var spellings = map[string]string{
	"plain":             sampleCSV,
	"mark and CRLF":     "\uFEFF" + respell("\n", "\r\n"),
	"tabs":              respell(",", "\t"),
	"spaces":            respell(",", " , "),
	"code page":         respell("é", "\xe9"),
	"decimal commas":    "sep=;\n" + respell(",", ";", ".", ","),
	"percentages":       respell("0.5", "50%", "0.007", "0.7 %"),
	"percent heading":   respell(",p,", ",CTR (%),", "0.5", "50", "0.007", "0.7", "0.25", "25"),
	"wide percent sign": respell("arrival", "Queries", ",p,", ",CTR（％）,", "0.5", "50", "0.007", "0.7", "0.25", "25"),
	"title, blank rows": "Clicks by \"query\", May\n\n" + respell("\n", "\n,,,,\n\n"),
	"combining accent":  respell("y,café", "y,cafe\u0301"),
	"remarks":           respell("\n", ",remark\n"),
	"exact repeat":      sampleCSV + "x,b,0.007,3,1",
	"synonyms, row numbers, gaps": ",Weight,CTR,Advertiser ID,QUERY,count\n" +
		"0,2.5,.5,café,x,\n1,,.25,café,y,\n2,,7e-3,b,x,3\n3,,0,b,y,\n",
	"JSON in any order": `{"arrivals":[{"edges":{"b":7e-3,"caf\u00e9":0.5},"count":3.0},{"edges":{"b":0,"café":0.25}}],
		"format":1,"weights":{"café":2.5},"offline":["café","b"],"regime":"finite"}`,
}

func TestSpellingsGiveOneInstance(t *testing.T) {
	for name, text := range spellings {
		got, err := Read(iotest.OneByteReader(strings.NewReader(text)), "-", ReadOptions{})
		if err != nil || !reflect.DeepEqual(got, sample()) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func finiteJSON(batch string) string {
	return "{\"format\":1,\"regime\":\"finite\",\"offline\":[\"a\"],\n\"arrivals\":[" + batch + "]}"
}

func vanishingJSON(batch string) string {
	return strings.Replace(finiteJSON(batch), "finite", "vanishing", 1)
}

const edgeHeader = "arrival,offline,p\n"

var faults = []struct{ text, want string }{
	{" \n", "the file is empty"},
	{"PK\x03\x04\x00", "not text"},
	{finiteJSON(`{"edges":{"a":1.5}}`), `line 2: arrivals[0]: edge to "a": probability 1.5 is outside [0,1]`},
	{finiteJSON(`{"edges":{"a":-1}}`), "negative"},
	{finiteJSON(`{"edges":{"a":NaN}}`), `"NaN" is not a number`},
	{finiteJSON(`{"edges":{"a":1e-400}}`), `"1e-400" is not a number`},
	{finiteJSON(`{"edges":{"a":"1"}}`), "expected a number, found the string"},
	{finiteJSON(`{"edges":{}},{"edges":{"z":1}}`), `line 2: arrivals[1]: unknown vertex "z"`},
	{finiteJSON(`{"edges":{"a":0,"a":1}}`), `edge to "a" is repeated`},
	{finiteJSON(`{"edges":{},"edges":{}}`), `"edges" is repeated`},
	{finiteJSON(`{"edges":{},"cuont":2}`), `unknown field "cuont"`},
	{finiteJSON(`{"edges":{},"count":1.5}`), "not a whole number"},
	{finiteJSON(`{"edges":{},"mass":1}`), `not a "mass"`},
	{finiteJSON(`{}`), `"edges" is missing`},
	{finiteJSON(`{"edges":{}},`), `found "]"`},
	{finiteJSON(``) + "\n{}", "line 3: expected nothing after"},
	{vanishingJSON(`{"edges":{},"count":1}`), `not a "count"`},
	{vanishingJSON(`{"edges":{}}`), `needs a "mass"`},
	{`{"offline":["a","a"]}`, `line 1: offline: vertex "a" is repeated`},
	{`{"offline":[""]}`, "empty name"},
	{`{"weights":{"a":0}}`, "weight 0 is not a positive"},
	{`{"weights":{"a":1,"a":1}}`, "repeated"},
	{`{"format":1,"format":1}`, "repeated"},
	{`{"format":0.5}`, "names no instance format"},
	{`{"format":1.5}`, "is newer"},
	{`{"format":1}`, `"regime" is missing`},
	{`{"regime":"fluid"}`, `unknown regime "fluid"`},
	{"{\"new\":{\"format\":1},\n\"format\":2}", "line 2: format: instance format 2 is newer"},
	{`{"new":{"format":2},"format":1}`, `unknown field "new"`},
	{"worker,task,p\nx,a,1\n", `"worker", "task", "p", and no column arrival`},
	{edgeHeader, "no edges"},
	{"arrival,offline\nx,a\n", "--p"},
	{"arrival,p\nx,1\n", "no column offline"},
	{"arrival,offline,p,wieght\nx,a,1,2\n", `unknown column "wieght"`},
	{"arrival,offline,p,ctr\n", "both mean p"},
	{"x,a,0.5\n" + edgeHeader + "y,a,1\n", "line 1: this looks like an edge"},
	{
		"title\n" + edgeHeader + "\nx,a,5\n",
		"line 4: probability 5 is outside [0,1]; if all edges have one probability P, add --p",
	},
	{edgeHeader + "x,a,NaN\n", `line 2: p: "NaN"`},
	{edgeHeader + "x,a,\n", "p is empty"},
	{edgeHeader + "x,a,0,5\n", "column 4"},
	{edgeHeader + "x,a", "cut off"},
	{edgeHeader + "x,\"a,1\n", "line 2: "},
	{edgeHeader + "Total,,0.5\n", "needs both"},
	{edgeHeader + "x,a,0.5\nTotal,All,0.5\n", "line 3: this looks like a row of totals"},
	{edgeHeader + "x,a,0.5\n# y,a,0.5\n", "line 3: a table has no comments"},
	{"query,ad,CTR (‰)\nx,a,0.5\n", "no column p"},
	{"query\tad\tctr\tcount\nx\ta\t5%\t2.000\n", `"2.000" is ambiguous`},
	{"query,A,B,All\nx,0.5,0.25,0.375\nAll,0.5,0.25,0.375\n", `"All" looks like a column of totals`},
	{edgeHeader + edgeHeader, "header is repeated"},
	{edgeHeader + "x,a,0.5\ny,a,1\nx,a,0\n", `line 4: the edge from "x" to "a" has p 0 here but 0.5 on line 2`},
	{sampleCSV + "z,b,1,1,4\n", `line 5: "b" has weight 4 here but 1 on line 3`},
	{"arrival;offline;p;count\nx;a;1;1,200\n", "thousands separator"},
	{"arrival;offline;p;count\nx;a;1;1.000\n", `line 2: "1.000" is ambiguous`},
	{"arrival,offline,p,weight\nx,a,1,\"1,250\"\n", `"1,250" is ambiguous`},
	{"user,item,p,weight\nx,a,1,$2\nx,b,1,€2\n", "another currency"},
}

func TestFaultsNameFilePlaceAndCause(t *testing.T) {
	for _, fault := range faults {
		_, err := Read(strings.NewReader(fault.text), "f.csv", ReadOptions{})
		if !badinput.Is(err) || !strings.HasPrefix(err.Error(), "f.csv: ") ||
			!strings.Contains(err.Error(), fault.want) {
			t.Errorf("%q: got %v, want %s", fault.text, err, fault.want)
		}
	}
}

func TestEveryCutOfJSONIsReported(t *testing.T) {
	whole, err := os.ReadFile("testdata/format1.json")
	if err != nil {
		t.Fatal(err)
	}
	text := strings.TrimSpace(string(whole))
	for end := 1; end < len(text); end++ {
		if _, err := readText(text[:end], 0); !errors.Is(err, jsonscan.ErrCutOff) {
			t.Errorf("cut at %d: %v", end, err)
		}
	}
}

func TestFailedReadIsNotTakenForTheEnd(t *testing.T) {
	for _, text := range []string{"a", sampleCSV, sampleCSV + strings.Repeat("\n", 2*grid.BlockSize)} {
		failing := io.MultiReader(strings.NewReader(text), iotest.ErrReader(io.ErrUnexpectedEOF))
		if _, err := Read(failing, "-", ReadOptions{}); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("after %d bytes: %v", len(text), err)
		}
	}
}

func TestOptionP(t *testing.T) {
	want := &Instance{Regime: Finite, Offline: []Vertex{{"a", 1}}, Batches: []Batch{{1, []Edge{{0, 0.1}}}, {1, nil}}}
	for _, text := range []string{
		edgeHeader + "x,a,7\ny,a,0\n",
		finiteJSON(`{"edges":{"a":7}},{"edges":{"a":0}}`),
	} {
		if got, err := readText(text, 0.1); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
	}
	want.Batches = want.Batches[:1]
	if got, err := readText("query,ad\nx,a\n", 0.1); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("without a column p: got %v, %v", got, err)
	}
	for text, p := range map[string]float64{vanishingJSON(``): 0.1, sampleCSV: 2} {
		if _, err := readText(text, p); !badinput.Is(err) {
			t.Errorf("%q with p = %v: %v", text, p, err)
		}
	}
}

func fuzzRead(f *testing.F, name string) {
	for _, text := range spellings {
		f.Add(text)
	}
	for _, fault := range faults {
		f.Add(fault.text)
	}
	f.Fuzz(func(t *testing.T, text string) { checkRefusedOrKept(t, text, name, ReadOptions{}) })
}

// checkRefusedOrKept holds that a file is refused in one line, or else survives a round trip.
func checkRefusedOrKept(t *testing.T, text, name string, options ReadOptions) {
	in, err := Read(strings.NewReader(text), name, options)
	if err != nil && (!badinput.Is(err) || strings.Contains(err.Error(), "\n")) {
		t.Errorf("error %q", err)
	}
	// A short size line can declare more than is quick to write.
	if err == nil && len(in.Offline)+len(in.Batches) < 10_000 {
		checkRoundTrip(t, in, JSON)
	}
}

func FuzzReadJSON(f *testing.F)  { fuzzRead(f, "f.json") }
func FuzzReadTable(f *testing.F) { fuzzRead(f, "f.csv") }
