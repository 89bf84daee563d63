package bench

import (
	"bytes"
	"compress/gzip"
	"errors"
	"flag"
	"fmt"
	"strconv"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/rng"
)

var readLarge = flag.Bool("read-large", false, "also read ten million edges in each format")

// BenchmarkRead shows that reading is linear: edges/s, and the bytes allocated
// for each edge, should hardly change with the size.
func BenchmarkRead(b *testing.B) {
	sizes := []int{1_000_000}
	if *readLarge {
		sizes = append(sizes, 10_000_000)
	}
	for _, format := range []instance.Format{instance.JSON, instance.CSV, instance.TSV, instance.MatrixMarket,
		instance.EdgeList} {
		for _, edges := range sizes {
			b.Run(fmt.Sprintf("format=%s/edges=%d", format, edges), func(b *testing.B) {
				timeReading(b, fileToRead(b, format, edges), edges)
			})
		}
	}
	for _, edges := range sizes {
		b.Run(fmt.Sprintf("format=mtx.gz/edges=%d", edges), func(b *testing.B) {
			var packed bytes.Buffer
			w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
			_, err := w.Write(fileToRead(b, instance.MatrixMarket, edges))
			if err = errors.Join(err, w.Close()); err != nil {
				b.Fatal(err)
			}
			timeReading(b, packed.Bytes(), edges)
		})
	}
}

// fileToRead has 20 random neighbours for each arrival, and ten arrivals for each offline vertex.
func fileToRead(b *testing.B, format instance.Format, edges int) []byte {
	const degree = 20
	in := &instance.Instance{Regime: instance.Finite}
	for u := range edges / degree / 10 {
		in.Offline = append(in.Offline, instance.Vertex{Name: "u" + strconv.Itoa(u), Weight: 1})
	}
	stream, stripe := rng.New(1), len(in.Offline)/degree
	for range edges / degree {
		batch := instance.Batch{Size: 1, Edges: make([]instance.Edge, degree)}
		for i := range batch.Edges {
			batch.Edges[i] = instance.Edge{To: i*stripe + stream.IntN(stripe), P: float64(1+stream.IntN(999)) / 1000}
		}
		in.Batches = append(in.Batches, batch)
	}
	var file bytes.Buffer
	if err := instance.Write(&file, in, format); err != nil {
		b.Fatal(err)
	}
	return file.Bytes()
}

func timeReading(b *testing.B, file []byte, edges int) {
	b.ReportAllocs()
	for b.Loop() {
		in, err := instance.Read(bytes.NewReader(file), "benchmark", instance.ReadOptions{})
		if err != nil || in.NumEdges() != edges {
			b.Fatalf("did not read %d edges: %v", edges, err)
		}
	}
	b.ReportMetric(float64(b.N*edges)/b.Elapsed().Seconds(), "edges/s")
}
