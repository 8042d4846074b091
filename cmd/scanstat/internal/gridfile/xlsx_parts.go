package gridfile

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

const zipMagic = "PK\x03\x04"

var errWorkbookTooLarge = fmt.Errorf("a workbook may hold at most %d MiB when decompressed; save the sheet as CSV", maxWorkbookBytes>>20)

func damagedWorkbook(format string, args ...any) error {
	return damaged("an xlsx workbook", fmt.Errorf(format, args...))
}

// parts holds the files of a workbook that have not been read yet, by their names in lower case.
type parts map[string]*zip.File

// openParts can trust the stated sizes, since package zip refuses to read past them.
func openParts(data []byte) (parts, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, damagedWorkbook("%w", err)
	}
	found, room := parts{}, uint64(maxWorkbookBytes)
	for _, file := range archive.File {
		if file.UncompressedSize64 > room {
			return nil, errWorkbookTooLarge
		}
		room -= file.UncompressedSize64
		found[partName("", file.Name)] = file
	}
	return found, nil
}

// partName resolves a name that is absolute, or relative to a folder.
func partName(folder, name string) string {
	if name = strings.ToLower(strings.ReplaceAll(name, `\`, "/")); path.IsAbs(name) {
		return path.Clean(name)
	}
	return path.Join("/", folder, name)
}

// links returns the parts that a part refers to, each under its ID and under the last word of its type.
func (p parts) links(from string) (map[string]string, error) {
	folder, file := path.Split(from)
	links := map[string]string{}
	return links, p.walk(path.Join(folder, "_rels", file+".rels"), func(e, _ *element) error {
		if e.name == "Relationship" {
			target := partName(folder, e.attribute("Target"))
			links[e.attribute("Id")], links["/"+path.Base(e.attribute("Type"))] = target, target
		}
		return nil
	})
}

// element is an XML element without its children.
type element struct {
	name       string
	attributes []xml.Attr
	text       []byte // after its last child
}

func (e *element) attribute(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (e *element) isTrue(attribute string) bool {
	return e.attribute(attribute) == "1" || e.attribute(attribute) == "true"
}

// walk streams a part, and visits each element as it ends. A part can be walked once, which bounds the work.
func (p parts) walk(name string, visit func(e, parent *element) error) error {
	file := p[name]
	delete(p, name)
	if file == nil {
		return damagedWorkbook("it lacks the part %s", name)
	}
	content, err := file.Open()
	if err != nil {
		return damagedWorkbook("%w", err)
	}
	defer func() { _ = content.Close() }() // nothing was written
	rationed := &io.LimitedReader{R: content}
	decoder := xml.NewDecoder(rationed)
	var open [1 + maxXMLDepth]element
	for depth := 0; ; {
		rationed.N = maxFieldBytes // the decoder holds a whole tag or text
		token, err := decoder.Token()
		switch {
		case rationed.N == 0:
			return fmt.Errorf("a tag or text in a workbook may hold at most %d MiB", maxFieldBytes>>20)
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return damagedWorkbook("%w", err)
		}
		switch e := &open[depth]; token := token.(type) {
		case xml.StartElement:
			if depth++; depth > maxXMLDepth {
				return fmt.Errorf("a workbook's XML may nest at most %d deep", maxXMLDepth)
			}
			e.text, open[depth] = e.text[:0], element{token.Name.Local, token.Attr, open[depth].text[:0]}
		case xml.CharData:
			e.text = append(e.text, token...)
		case xml.EndElement:
			depth--
			if err := visit(e, &open[depth]); err != nil {
				return err
			}
		}
	}
}
