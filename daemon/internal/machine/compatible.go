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
	namedIn := func(list, chips []string) bool {
		return slices.ContainsFunc(chips, func(chip string) bool { return slices.Contains(list, chip) })
	}
	return namedIn(a, chipModels(b)) || namedIn(b, chipModels(a)) || sameBoard && series(a[len(a)-1]) == series(b[len(b)-1])
}

func models(compatible []string) (list []string) {
	for _, entry := range compatible {
		list = append(list, strings.ToLower(entry[strings.Index(entry, ",")+1:]))
	}
	return list
}

// chipModels leaves out the board, and a family that several chips share. A family
// has no number, as arm-platform after t8103, or a shorter one, as exynos5 after exynos5422.
func chipModels(models []string) []string {
	chips := models[min(1, len(models)-1):]
	if len(chips) == 1 {
		return chips
	}
	last := len(chips) - 1
	rest, shorter := strings.CutPrefix(chips[last-1], chips[last])
	if !strings.HasPrefix(rest, "-") && (shorter || !strings.ContainsFunc(chips[last], unicode.IsDigit)) {
		return chips[:last]
	}
	return chips
}

// series returns a model's name up to its first digit, such as imx8.
func series(model string) string {
	if at := strings.IndexFunc(model, unicode.IsDigit); at >= 0 {
		return model[:at+1]
	}
	return model
}
