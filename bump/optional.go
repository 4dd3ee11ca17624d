package bump

import "math/bits"

// The rules in this file are off by default, since the purses catch the same crawls and
// ask fewer people. They are kept because an operator can still turn each on, with the
// keys share, robot_share, crowd and network_doubt.

// mostlyCostly is RuleShare. It catches a crawler however slow it is. One that has read
// robots.txt knows better, and has a limit of its own.
func (c *scene) mostlyCostly() bool {
	costly := bits.OnesCount32(c.v.recent << (MaxShareOf - c.rules.ShareOf))
	knowsBetter := c.readRobots() && !c.newcomer()
	return reached(costly, c.rules.Share) || knowsBetter && reached(costly, c.rules.RobotShare)
}

// partOfCrowd is RuleCrowd. It catches a crawl that uses each address only once or twice.
func (c *scene) partOfCrowd() bool {
	return c.orphan && c.rules.Crowd > 0 && c.crowd.count(c.rules.limits.crowd) > c.rules.Crowd
}

// joinCrowd counts a visitor with orphans, once in a CrowdWindow.
func (c *scene) joinCrowd() {
	if !c.v.inCrowd.within(c.rules.CrowdWindow, c.now) {
		c.v.inCrowd = c.now.stamp()
		c.crowd.add(c.rules.limits.crowd, c.now)
	}
}

// badNeighbours is RuleNeighbours. It catches a crawler that moves to the next address when blocked.
func (c *scene) badNeighbours() bool {
	return reached(c.networks.blockedNear(c.r.Addr, c.now, c.rules.NetworkWindow), c.rules.NetworkDoubt)
}
