package shape

import "testing"

func TestEveryKindHasAConsistentRow(t *testing.T) {
	for k := range numKinds {
		switch {
		case properties[k] == 0 && k != Stateful:
			t.Errorf("kind %d has no row in the table of properties", k)
		case k.IsMonotone() && k.ReadsLoad() == k.ReadsRank():
			t.Errorf("kind %d is monotone, so it must read either the load or the rank", k)
		case k.IsProduct() && !k.IsMonotone():
			t.Errorf("kind %d is a product, so it must be monotone", k)
		case k.IsStatic() && properties[k] != static, k.DrawsAnew() && properties[k] != drawsAnew:
			t.Errorf("kind %d reads neither load nor rank, so it can have no other property", k)
		}
	}
}
