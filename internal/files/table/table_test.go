package table

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func TestNumbersAsPeopleWriteThem(t *testing.T) {
	for _, c := range []struct {
		cell string
		mark byte
		want string
	}{
		{"1,234", '.', "1234 "}, {"1,234", ',', "1.234 "}, {"1.234,5", '.', "1234.5 "}, {"1 234,5 °C", ',', "1234.5 °c"}, {"−3.5", '.', "-3.5 "},
		{"temp=54.2'C", '.', "54.2 'c"}, {"５５", '.', "55 "}, {"5.5e+01", '.', "55 "},
		{"12:30", '.', ""}, {"1,23,4", '.', ""}, {"1e999", '.', ""}, {"NaN", '.', ""}, {"0x50", '.', ""},
	} {
		got := ""
		if v, unit, ok := Number([]byte(c.cell), c.mark); ok {
			got = fmt.Sprint(v, " ", unit)
		}
		if got != c.want {
			t.Errorf("%q with the mark %c: %q, want %q", c.cell, c.mark, got, c.want)
		}
	}
}

func TestSplitUndoesEncodingCSV(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		want := make([]string, 2+rng.IntN(6))
		for i := range want {
			for range rng.IntN(12) {
				want[i] += []string{"a", "7", ",", "x y", `"`, "°", ";"}[rng.IntN(7)]
			}
		}
		var line bytes.Buffer
		if err := csv.NewWriter(&line).WriteAll([][]string{want}); err != nil {
			t.Fatal(err)
		}
		if got := texts(Split(nil, bytes.TrimSuffix(line.Bytes(), []byte("\n")), ',')); !slices.Equal(got, want) {
			t.Fatalf("%q: %q, want %q", &line, got, want)
		}
	}
}

func TestEveryLineIsARowOrIsCounted(t *testing.T) {
	text, err := Open(strings.NewReader("A title\r\nTime   Core Temp\r\n1 \x1b[31m50\x1b[0m\r\n# a remark\r\n\r\nTime   Core Temp\r\n2 51\r\n"), "f")
	if err != nil {
		t.Fatal(err)
	}
	r, err := text.FindTable(func(name string) bool { return name == "Time" })
	got := ""
	for err == nil {
		err = r.Next()
		if err == nil {
			got += fmt.Sprintf("%d%q", r.Line, r.Cells)
		}
	}
	if want := `3["1" "50"]7["2" "51"]`; got != want || !slices.Equal(r.Header, []string{"Time", "Core Temp"}) || len(r.Titles) != 1 {
		t.Errorf("%s under %q (%v), want %s", got, r.Header, err, want)
	}
	if want := []Skipped{{Comment, 1, 4, "# a remark"}, {Repeat, 1, 6, "Time   Core Temp"}}; !slices.Equal(r.Skipped.List(), want) {
		t.Errorf("%v, want %v", r.Skipped.List(), want)
	}
}

// workbook makes a sheet of each row, whose cells are pairs of a value and its format.
func workbook(t *testing.T, sheets ...[]any) io.Reader {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	book := excelize.NewFile()
	for n, cells := range sheets {
		sheet := fmt.Sprint("Sheet", n+1)
		_, err := book.NewSheet(sheet)
		check(err)
		for i := 0; i < len(cells); i += 2 {
			at := fmt.Sprintf("%c2", 'A'+i/2)
			style, err := book.NewStyle(&excelize.Style{CustomNumFmt: new(cells[i+1].(string))})
			check(err)
			check(book.SetCellValue(sheet, at, cells[i]))
			check(book.SetCellStyle(sheet, at, at, style))
		}
	}
	data, err := book.WriteToBuffer()
	check(err)
	return data
}

func TestAWorkbooksFormatsGiveMeaningButNotRounding(t *testing.T) {
	row := []any{
		time.Date(2026, 3, 14, 10, 20, 30, 0, time.UTC), "m/d/yy h:mm", 0.125, "0%", 185.25, `0 "°F"`, 25000.5, "#,##0",
		1.5, "[h]:mm", 46095, "d-mmm-yy", "two\nlines", "@", 2.5, "0%",
	}
	text, note, err := DecodeSheet(workbook(t, []any{"Read me", "@"}, row), "", LoggedWorkbook)
	if err != nil {
		t.Fatal(err)
	}
	got, _ := io.ReadAll(text)
	if want := "\t\t\t\t\t\t\t\n2026-03-14 10:20:30\t12.5%\t185.25 °f\t25000.5\t36:00:00\t2026-03-14\ttwo lines\t250%\n"; string(got) != want || !strings.Contains(note, `not ["Sheet1"]`) {
		t.Errorf("%q (%s), want %q", got, note, want)
	}
	if _, _, err := DecodeSheet(workbook(t, row, row), "", LoggedWorkbook); err == nil || !strings.Contains(err.Error(), "--sheet") {
		t.Errorf("two sheets of numbers: %v", err)
	}
	if _, note, err := DecodeSheet(workbook(t, row, row), "sheet2", LoggedWorkbook); err != nil || !strings.Contains(note, `only the sheet "Sheet2"`) {
		t.Errorf("a named sheet: %s (%v)", note, err)
	}
}

func TestOtherFilesAreRefusedByName(t *testing.T) {
	for start, want := range map[string]string{
		zipMagic + "junk": "save it as CSV", xlsMagic + "junk": "save it as CSV", "%PDF-1.7": "a PDF",
		zipMagic + strings.Repeat("x", maxWorkbookBytes): "limit of 16 MiB",
	} {
		if _, _, err := DecodeSheet(strings.NewReader(start), "", LoggedWorkbook); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.12q: %v, want %s", start, err, want)
		}
	}
}
