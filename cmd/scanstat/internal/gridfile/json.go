package gridfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/scanstat/scanstat/cmd/scanstat/internal/raster"
)

// R prints rows that open with [1], [1,] or [,1], and a header may open with [mm] or [0,10).
var jsonStart = lazyRegexp(`^\s*\[(\s*\[|[-+.\deE, ]*\n)`)

// isJSON also holds for most lists that are cut short, which must not pass for a table.
func isJSON(text string) bool {
	return jsonStart().MatchString(text[:min(len(text), 256)]) ||
		strings.HasPrefix(strings.TrimSpace(text), "[") && json.Valid([]byte(text))
}

func readJSON(text string, _ *Options) (content Content, err error) {
	if err := CheckJSON(text); err != nil {
		return content, err
	}
	err = json.Unmarshal([]byte(text), &content.Array)
	if syntax := new(json.SyntaxError); errors.As(err, &syntax) {
		line := 1 + strings.Count(text[:max(syntax.Offset-1, 0)], "\n")
		return content, fmt.Errorf("want valid JSON, but line %d has %w", line, err)
	}
	if err == nil && content.Array.Values == nil {
		err = raster.ErrNoNumbers
	}
	return content, err
}
