package lpbound

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

func TestRandomOrderAdmitsOnlyBenchmarksThatIgnoreIt(t *testing.T) {
	listed := vectorNamed(t, "tiny-general")
	random := *listed
	random.RandomOrder = true
	for _, r := range table {
		want, err := Solve(t.Context(), listed, r.name, Options{})
		if err != nil {
			t.Fatal(err)
		}
		only, errs := []Benchmark{r.name}, map[string]error{}
		got, err := Solve(t.Context(), &random, r.name, Options{})
		errs["Solve"], errs["Check"] = err, Check(&random, only, Options{})
		if r.traits.IgnoresOrder && got != want {
			t.Errorf("%s is %+v in random order, and %+v as listed", r.name, got, want)
		}
		if r.exportable() {
			_, _, errs["Export"] = Export(t.Context(), io.Discard, &random, r.name, Options{})
		}
		if r.certifiable() {
			_, _, errs["Certify"] = Certify(t.Context(), &random, only, Options{})
			_, certificate, err := Certify(t.Context(), listed, only, Options{})
			if err != nil {
				t.Fatal(err)
			}
			_, errs["Verify"] = certificate.Verify(&random)
		}
		for call, err := range errs {
			refused := badinput.Is(err) && strings.Contains(err.Error(), "these do: matching, config, opt, path")
			if r.traits.IgnoresOrder && err != nil || !r.traits.IgnoresOrder && !refused {
				t.Errorf("%s: %s gives %v", r.name, call, err)
			}
		}
	}
}

func TestCertificateFromRandomOrderFitsTheListedInstance(t *testing.T) {
	listed := vectorNamed(t, "tiny-general")
	random := *listed
	random.RandomOrder = true
	_, made, err := Certify(t.Context(), &random, []Benchmark{Matching, Config}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	var file bytes.Buffer
	if err := made.Write(&file); err != nil {
		t.Fatal(err)
	}
	read, err := ReadCertificate(&file, "proof.json")
	if err != nil {
		t.Fatal(err)
	}
	for _, certificate := range []*Certificate{made, read} {
		_, asListed := certificate.Verify(listed)
		if _, err := certificate.Verify(&random); err != nil || asListed != nil {
			t.Errorf("got %v in random order, and %v as listed", err, asListed)
		}
	}
}
