//! Processes items in parallel, and delivers each result as soon as all earlier ones have been delivered.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::mpsc::channel;

/// Gives `consume` the results of `work` in the order of `items`. Once `consume` returns, each worker stops
/// after its current item.
///
/// The items are started in order too. With a work-stealing pool, an early result could be among the last to finish.
pub fn in_order<T: Send, U: Send, V>(
    items: Vec<T>,
    work: impl Fn(T) -> U + Sync,
    consume: impl FnOnce(&mut dyn Iterator<Item = U>) -> V,
) -> V {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let workers = if items.len() > 1 { cores().min(items.len()) } else { 0 };
    let queue = Mutex::new(items.into_iter().enumerate());
    let work_on_next = || {
        let (index, item) = queue.lock().ok()?.next()?;
        Some((index, work(item)))
    };
    std::thread::scope(|threads| {
        let (sender, receiver) = channel();
        for sender in vec![sender; workers] {
            let worker = move || std::iter::from_fn(work_on_next).try_for_each(|done| sender.send(done).ok());
            _ = std::thread::Builder::new().spawn_scoped(threads, worker);
        }
        let mut finished = BTreeMap::new();
        consume(&mut (0..).map_while(|wanted: usize| {
            while !finished.contains_key(&wanted) {
                // If there are no workers, this thread does the work.
                let (index, result) = receiver.recv().ok().or_else(work_on_next)?;
                finished.insert(index, result);
            }
            finished.remove(&wanted)
        }))
    })
}

#[cfg(test)]
mod tests {
    use super::in_order;

    #[test]
    fn results_keep_the_order_of_the_items() {
        for count in [0, 1, 500] {
            let doubled: Vec<usize> =
                in_order((0..count).collect(), |item| 2 * item, |results| results.collect());
            assert_eq!(doubled, (0..count).map(|item| 2 * item).collect::<Vec<_>>());
        }
    }
}
