//! The strongly connected components of a graph (Tarjan's algorithm, without recursion).

/// Splits the nodes `0..successors.len()` into their strongly connected components. A component
/// comes after all those that it reaches, and lists its nodes in increasing order.
pub fn strongly_connected_components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX;
    const FINISHED: usize = usize::MAX - 1;

    // For a node on `open`, the lowest position there that it is known to reach.
    let mut lowest = vec![UNSEEN; successors.len()];
    let mut open = Vec::new();
    let mut components = Vec::new();
    for start in 0..successors.len() {
        if lowest[start] != UNSEEN {
            continue;
        }
        let mut path = vec![(start, 0, successors[start].iter())];
        lowest[start] = 0;
        open.push(start);
        while let Some((node, position, rest)) = path.last_mut() {
            let (node, position) = (*node, *position);
            match rest.next() {
                Some(&next) if lowest[next] == UNSEEN => {
                    lowest[next] = open.len();
                    path.push((next, open.len(), successors[next].iter()));
                    open.push(next);
                }
                Some(&next) => lowest[node] = lowest[node].min(lowest[next]),
                None => {
                    path.pop();
                    if lowest[node] == position {
                        let mut component = open.split_off(position);
                        component.iter().for_each(|&member| lowest[member] = FINISHED);
                        component.sort_unstable();
                        components.push(component);
                    } else if let Some(&(parent, ..)) = path.last() {
                        lowest[parent] = lowest[parent].min(lowest[node]);
                    }
                }
            }
        }
    }
    components
}

#[cfg(test)]
mod tests {
    use super::strongly_connected_components;

    #[test]
    fn a_component_follows_those_that_it_reaches() {
        let graph = [vec![3], vec![2], vec![1], vec![4, 1], vec![0, 2], vec![5, 0]];
        assert_eq!(strongly_connected_components(&graph), [vec![1, 2], vec![0, 3, 4], vec![5]]);
    }
}
