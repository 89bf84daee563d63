package sparse

import "slices"

// none ends a linked list.
const none int32 = -1

// A bucketQueue is a priority queue of the items 0 … n−1 with keys in 0 … n.
type bucketQueue struct {
	head, next, previous []int32
	// key outlives the item's stay in the queue.
	key    []int32
	lowest int32
}

func newBucketQueue(n int) bucketQueue {
	return bucketQueue{
		head:     slices.Repeat([]int32{none}, n+1),
		next:     make([]int32, n),
		previous: make([]int32, n),
		key:      make([]int32, n),
	}
}

func (q *bucketQueue) push(item, key int32) {
	q.key[item], q.previous[item], q.next[item] = key, none, q.head[key]
	if q.head[key] != none {
		q.previous[q.head[key]] = item
	}
	q.head[key], q.lowest = item, min(q.lowest, key)
}

func (q *bucketQueue) remove(item int32) {
	previous, next := q.previous[item], q.next[item]
	if previous == none {
		q.head[q.key[item]] = next
	} else {
		q.next[previous] = next
	}
	if next != none {
		q.previous[next] = previous
	}
}

func (q *bucketQueue) popMin() int32 {
	for q.head[q.lowest] == none {
		q.lowest++
	}
	item := q.head[q.lowest]
	q.remove(item)
	return item
}
