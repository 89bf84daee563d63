package instance

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/rng"
)

func checkRoundTrip(t *testing.T, in *Instance, format Format) {
	t.Helper()
	var text bytes.Buffer
	if err := Write(&text, in, format); err != nil {
		t.Fatal(err)
	}
	if format == JSON && !json.Valid(text.Bytes()) {
		t.Fatalf("not JSON:\n%s", &text)
	}
	if got, err := Read(bytes.NewReader(text.Bytes()), "-", ReadOptions{}); err != nil || !reflect.DeepEqual(got, in) {
		t.Fatalf("%v\ncame back as %v, %v from\n%s", in, got, err, &text)
	}
}

func TestFormat1IsReadAndWrittenUnchanged(t *testing.T) {
	const path = "testdata/format1.json"
	in, err := ReadFile(path, ReadOptions{})
	if err != nil || !reflect.DeepEqual(in, sample()) {
		t.Fatalf("got %v, %v", in, err)
	}
	want, _ := os.ReadFile(path)
	if got, err := in.MarshalJSON(); err != nil || !bytes.Equal(got, want) {
		t.Errorf("wrote %s, %v", got, err)
	}
}

func TestVectorsRoundTrip(t *testing.T) {
	paths, _ := filepath.Glob("../testdata/vectors/*.json")
	if len(paths) == 0 {
		t.Fatal("no vectors")
	}
	for _, path := range paths {
		if strings.HasPrefix(filepath.Base(path), "expected") {
			continue
		}
		in, err := ReadFile(path, ReadOptions{})
		if err != nil {
			t.Fatal(err)
		}
		checkRoundTrip(t, in, JSON)
	}
}

func TestAwkwardInstancesRoundTrip(t *testing.T) {
	stream := rng.New(1)
	names := []string{`a "b", c;`, "日本", `\`, "#", "offline", "<&>", "=1", "'=1", "''-1", "'a", "a;@b", "a; '+b"}
	values := []float64{1, 1.125, 1e-100, 1e100, math.Pi, 1e15}
	for range 300 {
		in := &Instance{Regime: Finite}
		for _, name := range names[:1+stream.IntN(len(names))] {
			in.Offline = append(in.Offline, Vertex{name, values[stream.IntN(len(values))]})
		}
		for range stream.IntN(4) {
			batch := Batch{Size: math.Pow10(15 * stream.IntN(2))}
			for u := range in.Offline {
				if stream.IntN(2) == 0 {
					batch.Edges = append(batch.Edges, Edge{u, min(1, 2*stream.Float64())})
				}
			}
			in.Batches = append(in.Batches, batch)
		}
		for _, format := range []Format{JSON, CSV, TSV} {
			checkRoundTrip(t, in, format)
		}
	}
}

func TestEmbedsInOtherJSON(t *testing.T) {
	type record struct {
		Value         Instance
		Pointer, None *Instance
	}
	want, got := record{Value: *sample(), Pointer: sample()}, record{}
	text, err := json.Marshal(want)
	if err == nil {
		err = json.Unmarshal(text, &got)
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestWriteRefusesLoss(t *testing.T) {
	for i, spoil := range []func(*Instance){
		func(in *Instance) { in.Regime = Vanishing },
		func(in *Instance) { in.Offline[0].Name = " a" },
		func(in *Instance) { in.Offline[0].Name = "a\rb" },
		func(in *Instance) { in.Offline[0].Name = "b" },
		func(in *Instance) { in.Offline[0].Name = "" },
		func(in *Instance) { in.Offline[0].Name = "\xe9" },
		func(in *Instance) { in.Batches[0].Size = 0 },
	} {
		in := sample()
		spoil(in)
		var text bytes.Buffer
		if err := Write(&text, in, CSV); !badinput.Is(err) || text.Len() > 0 {
			t.Errorf("case %d: wrote %q, %v", i, &text, err)
		}
	}
}

func TestFormatOf(t *testing.T) {
	for path, want := range map[string]Format{
		"a.CSV": CSV, "d.csv/a.tsv": TSV, "a.json": JSON, "a.mtx.GZ": MatrixMarket, "a.gz": JSON, "-": JSON,
	} {
		if got := FormatOf(path); got != want {
			t.Errorf("%s: got %s", path, got)
		}
	}
}

func TestNamesAreNoFormulas(t *testing.T) {
	for name, want := range map[string]string{
		"=a": "'=a", "+a": "'+a", "-1": "'-1", "@a": "'@a", "a;=b": "a;'=b", "a-b": "a-b",
	} {
		var text bytes.Buffer
		err := Write(&text, unitGraph(name, []Edge{{0, 1}}), CSV)
		if err != nil || text.String() != edgeHeader+"v0,"+want+",1\n" {
			t.Errorf("%s: wrote %q, %v", name, &text, err)
		}
	}
}
