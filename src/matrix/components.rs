//! The diagonal blocks of a pattern.

/// The strongly connected components, each sorted, by Tarjan's algorithm with its own stack.
pub fn components(successors: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = usize::MAX - 1;
    const DONE: usize = usize::MAX;
    // While a vertex is open, `lowest` is the earliest place on `open` that it is known to reach.
    let mut lowest = vec![UNSEEN; successors.len()];
    let mut open = Vec::new();
    let mut found = Vec::new();
    for root in 0..successors.len() {
        let mut path = Vec::from_iter((lowest[root] == UNSEEN).then_some((root, open.len(), 0)));
        while let Some(&mut (vertex, place, ref mut edge)) = path.last_mut() {
            if lowest[vertex] == UNSEEN {
                lowest[vertex] = place;
                open.push(vertex);
            }
            match successors[vertex].get(*edge) {
                Some(&next) if lowest[next] == UNSEEN => path.push((next, open.len(), 0)),
                Some(&next) => {
                    lowest[vertex] = lowest[vertex].min(lowest[next]);
                    *edge += 1;
                }
                None => {
                    path.pop();
                    if lowest[vertex] == place {
                        let mut component = open.split_off(place);
                        component.iter().for_each(|&member| lowest[member] = DONE);
                        component.sort_unstable();
                        found.push(component);
                    }
                }
            }
        }
    }
    found
}
