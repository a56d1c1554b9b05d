package schedule

import (
	"slices"
	"time"
)

// job is kept small, since there is one for every pending retry.
type job struct {
	due int64 // Unix microseconds
	id  int64
}

// queue is a heap of jobs, the earliest first.
type queue []job

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *queue) Push(x any)   { *q = append(*q, x.(job)) }

func (q queue) Less(i, j int) bool {
	return q[i].due < q[j].due || q[i].due == q[j].due && q[i].id < q[j].id
}

func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// lane holds the jobs of one endpoint.
type lane struct {
	waiting queue
	running []job
	paused  bool
	alarm   *time.Timer
}

// unfinished returns the due times that can be the lane's earliest.
func (l *lane) unfinished() []int64 {
	var dues []int64
	for _, j := range l.running {
		dues = append(dues, j.due)
	}
	if len(l.waiting) > 0 && !l.paused {
		dues = append(dues, l.waiting[0].due)
	}
	return dues
}

func (l *lane) finish(j job) {
	i := slices.Index(l.running, j)
	l.running = slices.Delete(l.running, i, i+1)
}
