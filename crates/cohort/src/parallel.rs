//! Parallel work whose result does not depend on the threads.

use rayon::prelude::*;

/// The results of some large jobs, in order. Of several failures the first is returned, whichever came soonest.
pub fn in_order<T: Send, E: Send>(jobs: impl IndexedParallelIterator<Item = Result<T, E>>) -> Result<Vec<T>, E> {
    jobs.with_max_len(1).collect::<Vec<_>>().into_iter().collect()
}
