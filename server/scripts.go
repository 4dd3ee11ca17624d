package server

import "daphnis/server/config"

// scriptProblems finds the folders that the Gemini programs lack.
func scriptProblems(c *config.Config) (problems []error) {
	for _, p := range c.Scripts.Programs {
		if err := p.Problem(); err != nil {
			problems = append(problems, err)
		}
	}
	return problems
}

func (f *Findings) checkScripts(c *config.Config) {
	for _, p := range c.Scripts.Programs {
		for _, note := range p.Survey() {
			f.warn("%s", note)
		}
	}
}
