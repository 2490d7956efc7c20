use std::hash::Hasher;

use fnv::FnvHasher;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde::{Deserialize, Serialize};

/// The source of all randomness.
///
/// Each use takes its own ChaCha stream, keyed by a purpose and an index, so results do not
/// depend on the order in which threads run.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Seed(u64);

impl Seed {
    /// A seed with this value.
    pub const fn new(value: u64) -> Seed {
        Seed(value)
    }

    /// The value given to [`Seed::new`].
    pub fn value(self) -> u64 {
        self.0
    }

    /// The random stream for one purpose and index.
    pub fn stream(self, purpose: &str, index: u64) -> impl Rng + Send + use<> {
        // Saved policies key their draws this way, so the layout of the key must never change.
        let mut hash = FnvHasher::default();
        hash.write(purpose.as_bytes());
        let mut key = [0; 32];
        for (part, word) in key.chunks_mut(8).zip([self.0, hash.finish(), index]) {
            part.copy_from_slice(&word.to_le_bytes());
        }
        ChaCha8Rng::from_seed(key)
    }

    /// An independent seed for one part of a larger job.
    pub fn child(self, purpose: &str, index: u64) -> Seed {
        Seed(self.stream(purpose, index).next_u64())
    }
}
