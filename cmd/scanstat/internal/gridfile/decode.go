package gridfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

var unreadFormats = []struct{ magic, name string }{
	{"\xd0\xcf\x11\xe0", "an xls or encrypted workbook"},
	{gzipMagic, "a gzip file"},
	{zipMagic, "a zip archive"},
	{"\xff\xd8\xff", "a JPEG image"},
	{"\x89HDF", "an HDF5 or NetCDF file"},
	{"%PDF-", "a PDF document"},
	{"PAR1\x15", "a Parquet file"},
	{"\xfd7zXZ", "an xz file"},
	{"\x28\xb5\x2f\xfd", "a Zstandard file"},
}

// Python's csv module on Windows ends lines with \r\r\n, and DOS tools end a file with \x1a.
var plainLines = [][2]string{{"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}, {"\uFEFF", ""}, {"\x1a", ""}}

// Decode returns a text file, which may be gzipped, as UTF-8 with \n line ends
// and no byte-order mark. The data must not be changed afterwards.
func Decode(data []byte) (_ string, err error) {
	if startsWith(data, gzipMagic) {
		if data, err = gunzip(data, MaxBytes); err != nil {
			return "", err
		}
	}
	if err := refuseUnreadFormat(data); err != nil {
		return "", err
	}
	return decode(data, "")
}

// CheckEncoding refuses a name that is neither the web's nor IANA's for an encoding.
func CheckEncoding(name string) error {
	if encodingNamed(name) == nil {
		return errors.New("want an encoding such as utf-8, utf-16le, windows-1251, cp850 or shift_jis")
	}
	return nil
}

func encodingNamed(name string) encoding.Encoding {
	if found, err := htmlindex.Get(name); err == nil {
		return found
	}
	found, _ := ianaindex.IANA.Encoding(name) // nil if unknown or unsupported
	return found
}

func refuseUnreadFormat(data []byte) error {
	for _, format := range unreadFormats {
		if startsWith(data, format.magic) {
			return fmt.Errorf("it is %s, want text such as CSV", format.name)
		}
	}
	return nil
}

func decode(data []byte, encodingName string) (string, error) {
	var decoder transform.Transformer
	if encodingName != "" {
		decoder = unicode.BOMOverride(encodingNamed(encodingName).NewDecoder())
	} else if from := detectEncoding(data); from != nil {
		decoder = from.NewDecoder()
	}
	if decoder != nil {
		var err error
		if data, _, err = transform.Bytes(decoder, data); err != nil {
			return "", fmt.Errorf("it cannot be decoded as text: %w", err)
		}
	}
	if bytes.IndexByte(data, 0) >= 0 {
		return "", errors.New("it holds NUL bytes, want text such as CSV")
	}
	text := unsafe.String(unsafe.SliceData(data), len(data)) // a copy would double the cost of a vast file
	for _, pair := range plainLines {
		if strings.IndexByte(text, pair[0][0]) >= 0 {
			text = strings.ReplaceAll(text, pair[0], pair[1])
		}
	}
	return text, nil
}

// detectEncoding returns nil for UTF-8.
func detectEncoding(data []byte) encoding.Encoding {
	switch {
	case startsWith(data, "\xff\xfe\x00\x00"), startsWith(data, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.ExpectBOM)
	case startsWith(data, "\xff\xfe"), len(data) > 1 && data[0] != 0 && data[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case startsWith(data, "\xfe\xff"), len(data) > 1 && data[0] == 0 && data[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(data) && !startsWith(data, "\uFEFF"):
		// Code pages agree on digits, so a wrong guess can garble only labels.
		return charmap.Windows1252
	}
	return nil
}
