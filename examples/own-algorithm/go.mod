module example.com/own-algorithm

go 1.26.0

require github.com/stochmatch/stochmatch v0.0.0

replace github.com/stochmatch/stochmatch => ../..
