//! The processors that a process may use, and the order in which its threads take them.

use crate::slices::Sorting;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::path::Path;

/// Linux gives the fastest cores this capacity.
const FULL_SPEED: u32 = 1024;

/// How threads are pinned. Each way takes fast cores before slow ones, and stays within the affinity mask.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Placement {
    /// One thread on each physical core, a NUMA node at a time; SMT siblings come last.
    #[default]
    Cores,
    /// Fill each core with its SMT siblings, and each node before the next.
    Compact,
    /// One thread on each physical core, with the nodes in turn; SMT siblings come last.
    Spread,
}

/// A logical processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Processor {
    pub id: usize,
    /// The lowest number among its SMT siblings.
    core: usize,
    pub node: usize,
    speed: u32,
}

impl Processor {
    /// For where nothing is known of it.
    pub fn alone(id: usize) -> Self {
        Self { id, core: id, node: 0, speed: FULL_SPEED }
    }
}

/// The numbers of a list such as `0-3,8`. There are none if the file is missing.
fn listed(file: &Path) -> Vec<usize> {
    let range = |part: &str| {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        Some(first.parse::<usize>().ok()?..=last.parse().ok()?)
    };
    std::fs::read_to_string(file).unwrap_or_default().trim().split(',').filter_map(range).flatten().collect()
}

/// The `allowed` processors, as Linux describes them under `devices`. Each core's files are read once.
pub fn read(devices: &Path, allowed: &[usize]) -> Vec<Processor> {
    let nodes = listed(&devices.join("system/node/online"));
    let members = |&node: &usize| {
        listed(&devices.join(format!("system/node/node{node}/cpulist"))).into_iter().map(move |id| (id, node))
    };
    let node_of = FxHashMap::from_iter(nodes.iter().filter(|_| nodes.len() > 1).flat_map(members));
    // Older kernels give Intel's efficient cores the full capacity.
    let efficient = listed(&devices.join("cpu_atom/cpus"));
    let mut cores = FxHashMap::default();
    let describe = |&id: &usize| {
        if !cores.contains_key(&id) {
            let folder = devices.join(format!("system/cpu/cpu{id}"));
            let siblings = [listed(&folder.join("topology/thread_siblings_list")), vec![id]].concat();
            let capacity = listed(&folder.join("cpu_capacity")).first().map_or(FULL_SPEED, |&speed| speed as u32);
            // Favoured cores of one kind differ by a few per cent.
            let speed = capacity.next_multiple_of(FULL_SPEED / 8) >> u32::from(efficient.contains(&id));
            cores.extend(siblings.iter().map(|&sibling| (sibling, (siblings[0], speed))));
        }
        let (core, speed) = cores[&id];
        Processor { id, core, node: node_of.get(&id).copied().unwrap_or(0), speed }
    };
    allowed.iter().map(describe).collect()
}

impl Placement {
    /// The processors in the order in which threads take them. The default begins at `current`, since the system has just
    /// chosen that one for this process, and it is probably idle.
    pub fn order(self, processors: &[Processor], current: Option<usize>) -> Vec<Processor> {
        let home = processors.iter().find(|processor| Some(processor.id) == current);
        let home = home.map_or(Processor::alone(0), |&home| home);
        let (mut on_core, mut on_node) = (FxHashMap::<_, usize>::default(), FxHashMap::<_, usize>::default());
        let keyed = |&processor: &Processor| {
            let Processor { id, core, node, speed } = processor;
            let count = |counter: &mut usize| std::mem::replace(counter, *counter + 1);
            let sibling = count(on_core.entry(core).or_default());
            let turn = count(on_node.entry((node, sibling, speed)).or_default());
            let key = match self {
                Self::Cores => {
                    (sibling, Reverse(speed), node.wrapping_sub(home.node), core.wrapping_sub(home.core), id)
                }
                Self::Compact => (node, Reverse(speed), core, 0, id),
                Self::Spread => (sibling, Reverse(speed), turn, node, id),
            };
            (key, processor)
        };
        let mut order = Vec::from_iter(processors.iter().map(keyed));
        order.order_by(|a, b| a.0.cmp(&b.0));
        order.into_iter().map(|(_, processor)| processor).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What `cores`, `compact` and `spread` do on a machine that is described by its files.
    fn orders(files: &[(String, String)], mask: &[usize], current: Option<usize>) -> [Vec<usize>; 3] {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        }
        [Placement::Cores, Placement::Compact, Placement::Spread].map(|placement| {
            placement.order(&read(root.path(), mask), current).iter().map(|processor| processor.id).collect()
        })
    }

    fn of_each(count: usize, file: &str, text: impl Fn(usize) -> String) -> Vec<(String, String)> {
        (0..count).map(|id| (format!("system/cpu/cpu{id}/{file}"), text(id))).collect()
    }

    fn two_sockets(nodes: [&str; 2]) -> Vec<(String, String)> {
        let mut files = of_each(8, "topology/thread_siblings_list", |id| format!("{},{}", id % 4, id % 4 + 4));
        files.push(("system/node/online".into(), "0-1".into()));
        files.extend((0..2).map(|node| (format!("system/node/node{node}/cpulist"), nodes[node].into())));
        files
    }

    const ALL: [usize; 8] = [0, 1, 2, 3, 4, 5, 6, 7];

    #[test]
    fn two_sockets_with_smt() {
        let expected = [[0, 1, 2, 3, 4, 5, 6, 7], [0, 4, 1, 5, 2, 6, 3, 7], [0, 2, 1, 3, 4, 6, 5, 7]];
        assert_eq!(orders(&two_sockets(["0-1,4-5", "2-3,6-7"]), &ALL, None), expected);
        let alternating = [[0, 2, 1, 3, 4, 6, 5, 7], [0, 4, 2, 6, 1, 5, 3, 7], [0, 1, 2, 3, 4, 5, 6, 7]];
        assert_eq!(orders(&two_sockets(["0,2,4,6", "1,3,5,7"]), &ALL, None), alternating);
    }

    #[test]
    fn the_default_begins_on_the_core_and_the_node_where_the_process_is() {
        assert_eq!(orders(&two_sockets(["0-1,4-5", "2-3,6-7"]), &ALL, Some(7))[0], [3, 2, 0, 1, 7, 6, 4, 5]);
    }

    /// Slurm has given it one whole core, and one sibling of each of two others.
    #[test]
    fn a_mask_that_cuts_through_cores() {
        let orders = orders(&two_sockets(["0-1,4-5", "2-3,6-7"]), &[1, 4, 5, 7], None);
        assert_eq!(orders, [[4, 1, 7, 5], [4, 1, 5, 7], [1, 7, 4, 5]]);
    }

    #[test]
    fn cores_of_two_speeds() {
        let little_first = of_each(4, "cpu_capacity", |id| ["446", "446", "1000", "1024"][id].into());
        assert_eq!(orders(&little_first, &ALL[..4], Some(0)), [[2, 3, 0, 1]; 3]);
        let mut hybrid =
            of_each(6, "topology/thread_siblings_list", |id| ["0-1", "0-1", "2-3", "2-3", "4", "5"][id].into());
        hybrid.push(("cpu_atom/cpus".into(), "4-5".into()));
        assert_eq!(orders(&hybrid, &ALL[..6], None), [[0, 2, 4, 5, 1, 3], [0, 1, 2, 3, 4, 5], [0, 2, 4, 5, 1, 3]]);
    }

    #[test]
    fn without_a_description_each_processor_is_a_core() {
        assert_eq!(orders(&[("system/node/online".into(), "x-".into())], &[2, 5, 6], None), [[2, 5, 6]; 3]);
    }
}
