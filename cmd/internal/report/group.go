package report

// A group is the items that share a key.
type group[T any] struct {
	key   string
	items []T
}

// groupBy keeps the order of the items, and puts the groups in that of their first items.
func groupBy[T any](items []T, keyOf func(T) string) []group[T] {
	var groups []group[T]
	places := map[string]int{}
	for _, item := range items {
		key := keyOf(item)
		i, seen := places[key]
		if !seen {
			i = len(groups)
			places[key] = i
			groups = append(groups, group[T]{key: key})
		}
		groups[i].items = append(groups[i].items, item)
	}
	return groups
}

// only returns a new slice of the items that keep accepts.
func only[T any](items []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}
