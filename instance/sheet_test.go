package instance

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

// withFlags adds flags such as "--as edges --p P" to the options.
func withFlags(options ReadOptions, flags string) ReadOptions {
	words := strings.Fields(flags)
	for i := 0; i+1 < len(words); i += 2 {
		switch words[i] {
		case "--as":
			options.Layout = Layout(words[i+1])
		case "--columns":
			options.Columns = words[i+1]
		case "--p":
			options.P = 0.5
		}
	}
	return options
}

// outline shows each batch's count, probabilities and weights, without names.
func outline(in *Instance) string {
	var batches []string
	for _, batch := range in.Batches {
		text := fmt.Sprint(batch.Size, "x")
		for _, edge := range batch.Edges {
			text += fmt.Sprintf(" %d:%v", edge.To, edge.P)
			if w := in.Offline[edge.To].Weight; w != 1 {
				text += fmt.Sprint("*", w)
			}
		}
		batches = append(batches, text)
	}
	return strings.Join(batches, ", ")
}

const (
	graded  = "1x 0:0.5 1:0.25, 1x 0:0.75"
	uniform = "1x 0:0.5 1:0.5, 1x 0:0.5"
)

// A file with advice is refused, and those flags, which its first way out gives, read it.
var sheets = []struct{ text, flags, advice, want string }{
	{"0.5,0.25\n0.75,0.0\n", "", "", graded},
	{"0,1\n0.5,0.25\n0.75,0.0\n", "", "", graded},
	{",0,1\n0,0.5,0.25\n1,0.75,0.0\n", "", "", graded},
	{"user,10,11\n1,0.5,0.25\n2,0.75,\n", "", "", graded},
	{"x,0.5,0.25\ny,0.75,0\n", "", "", graded},
	{"# a b\n5.000000000000000000e-01 2.5e-01\n7.5e-01 0.000000000000000000e+00\n", "", "", graded},
	{"\"V1\" \"V2\"\n\"1\" 0.5 0.25\n\"2\" 0.75 NA\n", "", "", graded},
	{"\uFEFFClicks\n;a;b\nx;50%;0,25\ny;0,75;0\n", "", "", graded},
	{"\ta\tb\nx\t0,5\t0,25\ny\t0,75\t\n", "", "", graded},
	{"0,0.5,0.25\n1,0.75,0.0\n", "", "--as matrix --columns arrival=1", graded},
	{"ad,x,y\na,0.5,0.75\nb,0.25,0\n", "", "--as matrix --columns offline=ad", graded},
	{"1.0 0.0 0.5\n0.0 1.0 0.25\n", "", "--as matrix", "1x 0:1 2:0.5, 1x 1:1 2:0.25"},
	{"0,1\n0,5\n0,6\n1,5\n", "", "--as table --p P", uniform},
	{"0,2,0\n1,2,1\n2,3,0\n", "--p P", "--columns arrival=2,offline=3", uniform},
	{"1 2 1082040961\n3 4 1082155839\n5 2 1082414391\n", "--p P", "", "1x 0:0.5, 1x 1:0.5, 1x 0:0.5"},
	{"user,item,p,click_time\nx,a,.5,1700000000\n", "", "", "1x 0:0.5"},
	{"user,item,p,watch_time\nx,a,.5,17\n", "", "--columns weight=watch_time", "1x 0:0.5*17"},
	{"1::10::funny::1215184630\n", "--p P", "--columns arrival=1,offline=2", "1x 0:0.5"},
	{"Ad group,Ad,Impr.,CTR\nx,a,4,50%\n", "", "--columns arrival=1,count=Impr.", "4x 0:0.5"},
	{"1 1 0\n1 0 0\n", "--p P", "--as matrix", uniform},
	{"0,1,2\n1,1,0.5\n1,2,0.25\n2,1,0.75\n", "", "", graded},
	{"0,1,2\n1,1,0.5\n1,2,0.25\n2,1,0.75\n", "--p P", "--as table", uniform},
	{"0,1\n1,1\n1,2\n2,1\n", "", "--as table --p P", uniform},
	{",0,1,2\n0,x,a,0.5\n1,x,b,0.25\n2,y,a,0.75\n", "", "", graded},
	{"0,x,a,0.5\n1,x,b,0.25\n2,y,a,0.75\n", "", "--columns arrival=2,offline=3,p=4", graded},
	{"0,1,10\n1,1,11\n2,2,10\n", "", "--columns arrival=2,offline=3 --p P", uniform},
	{
		"\"user\" \"item\" \"p\"\n\"1\" \"x\" \"a\" 0.5\n\"2\" \"x\" \"b\" 0.25\n\"3\" \"y\" \"a\" 0.75\n",
		"", "", graded,
	},
	{"# item user p\n1 1 .5\n2 1 .25\n1 2 .75\n", "", "", graded},
	{"# arrival offline p count\n1 1 .5 30\n", "", "", "30x 0:0.5"},
	{"source,target,ctr %\n1,1,50\n", "", "", "1x 0:0.5"},
	{"x a .5\nx b .25\ny a .75\n", "", "", graded},
	{"red boots,a\nred boots,b\nred\u00a0hat,a\nred hat,a\n", "--p P", "", uniform},
	{"worker,task\nx,a\nx,b\ny,a\n", "--p P", "--as table --columns arrival=worker,offline=task", uniform},
	{"worker,task,s\nx,a,.5\nx,b,.25\ny,a,.75\n", "", "--columns arrival=worker,offline=task,p=s", graded},
	{
		"x a {'c': 'a, b', 'weight': np.float64(0.5)}\nx b {'weight': 0.25}\ny a {'t': (1, 2), 'weight': 0.75}\n",
		"", "", graded,
	},
	{"0 2 {'p': 0.5, 'weight': 3}\n", "", "--columns weight=weight", "1x 0:0.5*3"},
	{
		"Source,Target,Type,Id,Label,Weight\nx,a,Directed,0,,0.5\nx,b,Directed,1,,0.25\ny,a,Directed,2,,0.75\n",
		"", "", graded,
	},
	{"1\t10\t3\t881250949\n1\t11\t1\t881250950\n2\t10\t5\t881250951\n", "", "--p P", uniform},
	{"user,item,bid\nx,a,$2\nx,b,$3\ny,a,$1\n", "--p P", "", uniform},
	{"1 3 0\n1 4 27\n2 3 33\n", "--p P", "--columns p=none", uniform},
	{"% bip multiweighted\n1 1 0 5\n1 1 2 6\n1 2 0 7\n2 1 1 8\n", "--p P", "", uniform},
	{"% bip weighted\n% 2 2 1\n1 1 0.25\n2 1 0\n", "--p P", "", "1x 0:0.5, 1x"},
	{"% bip positive\n1 1 1\n1 2 1\n2 1 1\n", "", "--p P", uniform},
	{"user;item;p;weight\nx;a;0,5;1.250,50 €\n", "", "", "1x 0:0.5*1250.5"},
	{"query,ad,ctr,impressions,reward\nx,a,0.5,\"1,200\",\"$1,250\"\n", "", "", "1200x 0:0.5*1250"},
	{"segment,ad,impressions,ctr\nx,a,4,0.5\n", "", "--columns arrival=segment,count=impressions", "4x 0:0.5"},
}

var adviceFlags = regexp.MustCompile(`, add ((?:--(?:as|columns|p) [^ ;]+ ?)+)`)

// checkAdvice holds that each way out of a refusal reads the file, and returns their flags.
func checkAdvice(t *testing.T, text string, options ReadOptions, refusal error) (ways []string) {
	t.Helper()
	for _, match := range adviceFlags.FindAllStringSubmatch(refusal.Error(), -1) {
		ways = append(ways, strings.TrimSpace(match[1]))
		if _, err := Read(strings.NewReader(text), "f", withFlags(options, match[1])); err != nil {
			t.Errorf("%q: after %v: %v", text, refusal, err)
		}
	}
	return ways
}

func TestSheets(t *testing.T) {
	for _, c := range sheets {
		options := withFlags(ReadOptions{}, c.flags)
		in, err := Read(strings.NewReader(c.text), "f", options)
		if c.advice != "" {
			if err == nil {
				t.Errorf("%q: read as %s", c.text, outline(in))
				continue
			}
			if ways := checkAdvice(t, c.text, options, err); len(ways) == 0 || ways[0] != c.advice {
				t.Errorf("%q: got %v, want %s", c.text, err, c.advice)
			}
			in, err = Read(strings.NewReader(c.text), "f", withFlags(options, c.advice))
		}
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
		} else if got := outline(in); got != c.want {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
}

func TestAdviceOnFaultsWorks(t *testing.T) {
	for _, fault := range append(faults[:len(faults):len(faults)], numberedFaults...) {
		if _, err := Read(strings.NewReader(fault.text), "f", ReadOptions{}); err != nil {
			checkAdvice(t, fault.text, ReadOptions{}, err)
		}
	}
}

func TestNoteSaysHowTheFileWasRead(t *testing.T) {
	for text, want := range map[string]string{
		finiteJSON(""): "",
		"source,target,weight,time\n1,2,.5,7\n2,3,1,8\n": `note: f: read as an edge list with its header on line 1; ` +
			`arrival = "source", offline = "target", p = "weight"; ignored "time"; the two columns share 1 id, ` +
			"each read as both an arrival and an offline vertex; 2 arrivals, 2 offline vertices, 2 edges\n",
	} {
		var note strings.Builder
		if _, err := Read(strings.NewReader(text), "f", ReadOptions{Note: &note}); err != nil || note.String() != want {
			t.Errorf("%q: got %q, %v", text, &note, err)
		}
	}
}

func FuzzReadOptions(f *testing.F) {
	for _, c := range sheets {
		for _, flags := range []string{c.flags, c.advice} {
			options := withFlags(ReadOptions{}, flags)
			f.Add(c.text, string(options.Layout), options.Columns, options.P > 0)
		}
	}
	f.Fuzz(func(t *testing.T, text, layout, columns string, giveP bool) {
		options := ReadOptions{Layout: Layout(layout), Columns: columns, Note: new(strings.Builder)}
		if giveP {
			options.P = 0.5
		}
		checkRefusedOrKept(t, text, "f", options)
	})
}
