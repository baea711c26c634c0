"""Trees of BehaviorTree.CPP 3 and 4, and so of Nav2 and Groot2: to ours and back."""
