package gridfile

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
)

// workbook is what the sheets of an xlsx file share (ECMA-376, part 1, section 18).
//
// The file is streamed here because a library's tree of a sheet takes hundreds of
// bytes for each cell, empty ones too, and its stream does not tell dates from numbers.
type workbook struct {
	parts
	sheetNames, sheetParts []string

	texts       []string // which cells refer to by index
	isDateStyle []bool
	from1904    bool
	uncomputed  bool // its writer left the formulas to the next program that opens it
}

// readWorkbook returns the sheet that was asked for, or else the only one with numbers or dates in it.
func readWorkbook(data []byte, o *Options) (*table, error) {
	b, err := openWorkbook(data)
	if err != nil {
		return nil, err
	}
	asked := slices.IndexFunc(b.sheetNames, func(name string) bool { return sameName(name, o.Sheet) })
	if n, err := strconv.Atoi(o.Sheet); asked < 0 && err == nil && 1 <= n && n <= len(b.sheetNames) {
		asked = n - 1
	}
	if o.Sheet != "" && asked < 0 && b.sheetNames != nil {
		return nil, fmt.Errorf("it has no sheet %.40q, only %s", o.Sheet, listNames(b.sheetNames))
	}
	var chosen *sheet
	for i, name := range b.sheetNames {
		if o.Sheet != "" && i != asked {
			continue
		}
		s, err := b.readSheet(b.sheetParts[i], o)
		switch {
		case err != nil:
			return nil, err
		case !s.hasValue:
		case chosen != nil:
			return nil, fmt.Errorf("it has the sheets %s; choose one with %s", listNames(b.sheetNames), o.flag("sheet", "NAME"))
		default:
			chosen, s.table.Notes = s, []string{"sheet " + name}
		}
	}
	if chosen == nil {
		return nil, raster.ErrNoNumbers
	}
	return chosen.table, chosen.fault
}

func openWorkbook(data []byte) (_ *workbook, err error) {
	b := new(workbook)
	if b.parts, err = openParts(data); err != nil {
		return nil, err
	}
	top, _ := b.links("/") // any other archive lacks them
	main := top["/officeDocument"]
	if !strings.Contains(main, "workbook") || !strings.HasSuffix(main, ".xml") {
		return nil, errors.New("it is a zip archive but not an xlsx workbook; unpack it, or save it as xlsx or CSV")
	}
	links, err := b.links(main)
	if err != nil {
		return nil, err
	}
	err = b.walk(main, func(e, _ *element) error {
		switch e.name {
		case "sheet":
			b.sheetNames, b.sheetParts = append(b.sheetNames, e.attribute("name")), append(b.sheetParts, links[e.attribute("id")])
		case "workbookPr":
			b.from1904 = b.from1904 || e.isTrue("date1904") // an extension has an element of the same name
		case "calcPr":
			b.uncomputed = e.isTrue("fullCalcOnLoad")
		}
		return nil
	})
	if part := links["/sharedStrings"]; err == nil && b.parts[part] != nil { // some writers list it without need
		err = b.readTexts(part)
	}
	if part := links["/styles"]; err == nil && part != "" {
		err = b.readStyles(part)
	}
	return b, err
}

func (b *workbook) readTexts(part string) error {
	var text []byte
	return b.walk(part, func(e, parent *element) error {
		if isShownText(e, parent) {
			text = append(text, e.text...)
		} else if e.name == "si" {
			b.texts, text = append(b.texts, string(text)), text[:0]
		}
		return nil
	})
}

// isShownText leaves out the phonetic readings of Japanese text.
func isShownText(e, parent *element) bool { return e.name == "t" && parent.name != "rPh" }

// literalsOfFormat matches what a number format holds besides its codes: "text", [Red] and \x.
var literalsOfFormat = lazyRegexp(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

func (b *workbook) readStyles(part string) error {
	const mostStyles = 1 << 16 // Excel's
	showsDay := map[string]bool{}
	for id := range strings.FieldsSeq("14 15 16 17 22 27 28 29 30 31 36 50 51 54 57 58") { // the built-in formats, 18.8.30
		showsDay[id] = true
	}
	return b.walk(part, func(e, parent *element) error {
		switch id := e.attribute("numFmtId"); parent.name {
		case "numFmts":
			showsDay[id] = strings.ContainsAny(literalsOfFormat().ReplaceAllString(e.attribute("formatCode"), ""), "dDyY")
		case "cellXfs":
			if b.isDateStyle = append(b.isDateStyle, showsDay[id]); len(b.isDateStyle) > mostStyles {
				return damagedWorkbook("it has more than %d styles", mostStyles)
			}
		}
		return nil
	})
}
