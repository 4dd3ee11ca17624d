package find

// Size returns about how many bytes the index takes.
func (x *Index[Doc]) Size() int {
	x.mu.RLock()
	defer x.mu.RUnlock()
	return x.sizeLocked()
}
