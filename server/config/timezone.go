package config

import (
	"fmt"
	"time"
)

// timezone knows every zone on any machine, since package wiki embeds them.
func timezone(name string) (string, error) {
	if _, err := time.LoadLocation(name); err != nil {
		return "", fmt.Errorf(`%q is not a time zone; write it like "Europe/Berlin", "America/New_York" or "UTC"`, name)
	}
	return name, nil
}
