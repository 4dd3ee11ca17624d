package replay

// SetBatchSize says how many bytes are sorted in memory.
func (l *Log) SetBatchSize(n int) { l.limit = n }

// SetRoom says how many bytes the compressed batches may take.
func (l *Log) SetRoom(n int) { l.spool.room = n }
