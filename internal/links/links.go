// Package links holds the table of the ways in which a phase of a blueprint can be joined to a class of offline
// vertices. Validation, expansion, the search's random choices, mutations and fingerprints, and the reports all ask
// this table, so a new kind of link is one new row.
package links

// None names the absence of a link. It has no row.
const None = "none"

// A Kind is all that is known of one kind of link.
type Kind struct {
	// Name is the generators.Reach that stands for the kind in blueprints and in stored files.
	Name string
	// Code tells the kind from the others in a genome's fingerprint. Changing it changes the course of seeded searches.
	Code byte
	// Span returns the half-open range of members that a batch reaches in a class of the given size, which is at
	// least 1. The member own has the relative position in the class that the batch has in its phase.
	// The range must not be empty, since a search takes every link to give edges.
	Span func(own, size int) (from, to int)
	// When a class is cut in two along with a phase that it drives, each part of the phase keeps this kind of link to
	// its own part of the class. Forward names the link from the first part of the phase to the second part of the
	// class, and Backward the link from the second to the first. If no link keeps the edges exactly, the
	// nearest will do.
	Forward, Backward string
	// Words describes the members that a batch reaches, with %s for the name of the class.
	Words string
}

// Kinds is the table. A search draws from it by index, so new rows go at the end.
var Kinds = []Kind{
	{
		Name: "all", Code: 'a', Forward: "all", Backward: "all", Words: "all of %s",
		Span: func(_, size int) (int, int) { return 0, size },
	},
	{
		Name: "own", Code: 'o', Forward: None, Backward: None, Words: "the vertex at its own position in %s",
		Span: func(own, _ int) (int, int) { return own, own + 1 },
	},
	{
		Name: "suffix", Code: 's', Forward: "all", Backward: None, Words: "%s from its own position on",
		Span: func(own, size int) (int, int) { return own, size },
	},
	{
		Name: "prefix", Code: 'p', Forward: None, Backward: "all", Words: "%s up to its own position",
		Span: func(own, _ int) (int, int) { return 0, own + 1 },
	},
}

// Of returns the row with a name, or nil for None and for an unknown name.
func Of[Name ~string](name Name) *Kind {
	for i := range Kinds {
		if Kinds[i].Name == string(name) {
			return &Kinds[i]
		}
	}
	return nil
}

// Names lists every valid name, for messages.
func Names() string {
	names := None
	for _, kind := range Kinds {
		names += ", " + kind.Name
	}
	return names
}
