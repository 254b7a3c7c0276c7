package table

import "bytes"

// Spaces is the separator that stands for any run of spaces and tabs.
const Spaces = ' '

// Split appends a line's cells to cells, without quotes and outer spaces. A
// doubled quote inside a cell stays doubled. It stops just past MaxColumns.
func Split(cells [][]byte, line []byte, separator byte) [][]byte {
	for i := 0; len(cells) <= MaxColumns; i++ {
		for i < len(line) && (line[i] == ' ' || line[i] == 0 || line[i] == '\t' && separator != '\t') {
			i++
		}
		if separator == Spaces && i >= len(line) {
			break
		}
		start, end := i, -1
		if i < len(line) && line[i] == '"' {
			start++
			end = closingQuote(line, start)
			i = end
		}
		if separator == Spaces {
			for i < len(line) && line[i] > ' ' {
				i++
			}
		} else if n := bytes.IndexByte(line[i:], separator); n >= 0 {
			i += n
		} else {
			i = len(line)
		}
		if end < 0 {
			for end = i; end > start && line[end-1] <= ' '; {
				end--
			}
		}
		cells = append(cells, line[start:end])
		if i >= len(line) {
			break
		}
	}
	return cells
}

func closingQuote(line []byte, i int) int {
	for ; i < len(line); i++ {
		if line[i] == '"' {
			if i+1 == len(line) || line[i+1] != '"' {
				break
			}
			i++
		}
	}
	return i
}
