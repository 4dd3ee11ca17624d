package replay

// SetBatchSize says how many bytes are sorted in memory.
func (l *Log) SetBatchSize(n int) { l.limit = n }
