package bump_test

import (
	"testing"
	"time"

	"daphnis/bump"
)

// The rules in this file are off by default, so each test turns its own on.

func TestShare(t *testing.T) {
	c := newStory(t, func(s *bump.Settings) {
		s.Share = 16
		s.RobotShare = 5
	}).from("192.0.2.1")
	c.served(15, "/do/search?x", time.Hour)
	c.sees("/do/search?x", "ask share")
	c.sees("/page/A", "serve")

	robot := c.from("198.51.100.1")
	robot.sees("/robots.txt", "serve")
	robot.served(4, "/do/search?x", 20*time.Second)
	robot.sees("/do/search?x", "ask share")

	curious := c.from("203.0.113.1")
	curious.sees("/robots.txt", "serve")
	curious.served(9, "/do/search?x", time.Second)
}

func TestCrowd(t *testing.T) {
	s := newStory(t, func(s *bump.Settings) { s.Crowd = 10 })
	for i := range 10 {
		s.from("10.%d.0.1", i).sees("/raw/A", "serve", "serve")
	}
	s.from("10.10.0.1").sees("/raw/A", "ask crowd")
	reader := s.from("192.0.2.1")
	reader.sees("/page/A", "serve")
	reader.sees("/raw/A", "serve")
	s.wait(time.Minute)
	s.from("10.11.0.1").sees("/raw/A", "serve")
}

func TestNeighbours(t *testing.T) {
	s := newStory(t, func(s *bump.Settings) { s.NetworkDoubt = 3 })
	for i := range 3 {
		s.from("192.0.2.200").sees("/do/search?x", "serve")
		s.from("192.0.2.%d", i).getBlocked()
	}
	s.from("192.0.2.200").sees("/do/search?x", "ask neighbours")
	s.from("192.0.2.200").sees("/page/A", "serve")
	s.from("192.0.3.1").sees("/do/search?x", "serve")
	s.wait(time.Hour)
	s.from("192.0.2.200").sees("/do/search?x", "serve")
}
