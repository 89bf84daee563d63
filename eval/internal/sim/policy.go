package sim

import "errors"

func (m *model) planPolicy() (plan, error) { return plan{}, errors.New("policies cannot be simulated yet") }
