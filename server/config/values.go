package config

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"daphnis/internal/base/units"
)

// value is what package toml makes of a value: a string, int64, float64, bool,
// time, slice or map. The readers in this file are where it gets a real type.
type value = any

type (
	reader[T any] func(value) (T, error)
	setter        func(value) error
)

func set[T any](target *T, read reader[T]) setter {
	return func(v value) error {
		result, err := read(v)
		if err == nil {
			*target = result
		}
		return err
	}
}

func text(v value) (string, error) {
	s, ok := v.(string)
	if !ok {
		return "", errors.New("expected text in quotes")
	}
	return s, nil
}

func filled(v value) (string, error) {
	s, err := text(v)
	if err == nil && strings.TrimSpace(s) == "" {
		err = errors.New("must not be empty")
	}
	return s, err
}

func boolean(v value) (bool, error) {
	b, ok := v.(bool)
	if !ok {
		return false, errors.New("expected true or false, without quotes")
	}
	return b, nil
}

func parsed[T any](parse func(string) (T, error)) reader[T] {
	return func(v value) (result T, err error) {
		s, err := text(v)
		if err != nil {
			return result, err
		}
		return parse(s)
	}
}

func integer(least, most int) reader[int] {
	return func(v value) (int, error) {
		n, ok := v.(int64)
		if !ok {
			return 0, errors.New("expected a whole number, without quotes")
		}
		if n < int64(least) || n > int64(most) {
			return 0, fmt.Errorf("%d is out of range; it must be from %d to %d", n, least, most)
		}
		return int(n), nil
	}
}

// numeral writes a number as text, so that "90" and 90 read alike.
func numeral(v value) string {
	if f, ok := v.(float64); ok {
		return strconv.FormatFloat(f, 'f', -1, 64)
	}
	return fmt.Sprint(v)
}

func duration(least, most time.Duration) reader[time.Duration] {
	return func(v value) (time.Duration, error) {
		d, err := units.ParseDuration(numeral(v))
		if err == nil && (d < least || d > most) {
			err = fmt.Errorf("%s is out of range; it must be from %s to %s",
				units.Duration(d), units.Duration(least), units.Duration(most))
		}
		return d, err
	}
}

func size(most int64) reader[int64] {
	return func(v value) (int64, error) {
		n, err := units.ParseSize(numeral(v))
		if err == nil && (n < 1 || n > most) {
			err = fmt.Errorf("%d is out of range; it must be from 1 to %d bytes", n, most)
		}
		return n, err
	}
}

func named[T any](choices map[string]T) reader[T] {
	return func(v value) (T, error) {
		s, _ := v.(string)
		choice, ok := choices[s]
		if !ok {
			return choice, fmt.Errorf(`expected one of "%s"`, strings.Join(slices.Sorted(maps.Keys(choices)), `", "`))
		}
		return choice, nil
	}
}

func oneOf[T ~string](choices ...T) reader[T] {
	byName := map[string]T{}
	for _, choice := range choices {
		byName[string(choice)] = choice
	}
	return named(byName)
}

// list reports every bad entry. A single value counts as a list of one.
func list[T any](read reader[T]) reader[[]T] {
	return func(v value) (results []T, err error) {
		var items []value
		switch v := v.(type) {
		case []value:
			items = v
		case []map[string]value: // written [[like.this]]
			for _, item := range v {
				items = append(items, item)
			}
		default:
			items = []value{v}
		}
		for _, item := range items {
			result, itemErr := read(item)
			results = append(results, result)
			err = errors.Join(err, itemErr)
		}
		return results, err
	}
}

// table fills fields from a small table, all of which are needed unless optional.
func table(v value, fields map[string]setter, optional ...string) (err error) {
	names := slices.Sorted(maps.Keys(fields))
	given, ok := v.(map[string]value)
	if !ok {
		return fmt.Errorf("expected a table, {…}, with the keys %s", strings.Join(names, ", "))
	}
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if field := fields[name]; field == nil {
			err = errors.Join(err, unknownKey(name, names))
		} else if fieldErr := field(given[name]); fieldErr != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", name, fieldErr))
		}
	}
	for _, name := range names {
		if _, ok := given[name]; !ok && !slices.Contains(optional, name) {
			err = errors.Join(err, fmt.Errorf("an entry has no %s", name))
		}
	}
	return err
}
