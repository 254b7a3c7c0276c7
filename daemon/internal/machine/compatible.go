package machine

import (
	"slices"
	"strings"
	"unicode"
)

// A device tree's compatible is a list of "maker,model". It names the board first,
// then perhaps a module, then the system on a chip, and last perhaps that chip's family.

// holdsAll reports whether a list has every entry of another, as a device tree that only gained an entry does.
func holdsAll(list, entries []string) bool {
	return !slices.ContainsFunc(entries, func(entry string) bool { return !slices.Contains(list, entry) })
}

// sameSystemOnChip reports whether two lists name one kind of chip. Makers' names
// are left out, since kernels reword them. A board that keeps its own name may also
// have its chip's model reworded within a series, as from bcm2838 to bcm2711.
func sameSystemOnChip(a, b []string) bool {
	sameBoard := a[0] == b[0]
	a, b = models(a), models(b)
	return slices.Contains(a, chipModel(b)) || slices.Contains(b, chipModel(a)) || sameBoard && series(chipModel(a)) == series(chipModel(b))
}

func models(compatible []string) (list []string) {
	for _, entry := range compatible {
		list = append(list, strings.ToLower(entry[strings.Index(entry, ",")+1:]))
	}
	return list
}

// chipModel returns the last model, unless the one before it is not the board's and is a
// part number, such as t8103 or sam9x60. The last is then a family that several chips share.
func chipModel(models []string) string {
	if n := len(models); n > 2 && strings.ContainsFunc(models[n-2], unicode.IsDigit) && !strings.ContainsAny(models[n-2], "-_") {
		return models[n-2]
	}
	return models[len(models)-1]
}

// series returns a model's name up to its first digit, such as imx8.
func series(model string) string {
	if at := strings.IndexFunc(model, unicode.IsDigit); at >= 0 {
		return model[:at+1]
	}
	return model
}
