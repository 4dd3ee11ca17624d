package guard

import (
	_ "embed"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
)

//go:embed presets.toml
var presetsFile string

// Preset holds the rules for a known program.
type Preset struct {
	Rules
	Tested bool   // against the real program
	Also   string // another name for it
}

// UnmarshalText is ParseRule.
func (r *Rule) UnmarshalText(text []byte) (err error) {
	*r, err = ParseRule(string(text))
	return err
}

// FindPreset returns the preset of a name, in any letter case.
func FindPreset(name string) (Preset, error) {
	var file struct{ Presets map[string]Preset }
	if _, err := toml.Decode(presetsFile, &file); err != nil {
		return Preset{}, err
	}
	byName := maps.Clone(file.Presets)
	for _, preset := range file.Presets {
		if preset.Also != "" {
			byName[preset.Also] = preset
		}
	}
	preset, ok := byName[strings.ToLower(name)]
	if !ok {
		return Preset{}, fmt.Errorf("%q is not one of %s", name, strings.Join(slices.Sorted(maps.Keys(byName)), ", "))
	}
	return preset, nil
}
