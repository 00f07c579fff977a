//! The energies of recently judged bit strings. A hit saves time and changes nothing else.

use std::sync::LazyLock;

/// `TRIALBOOK_CACHE=off` is for benchmarks, and for the test that the cache changes no trial.
static ENABLED: LazyLock<bool> =
    LazyLock::new(|| std::env::var_os("TRIALBOOK_CACHE").is_none_or(|value| value != "off"));

/// Keeps the table inside the processor's own cache.
const MOST_WORDS: usize = 1 << 14;

/// Direct-mapped: each slot is the energy's bits, inverted so that 0 means empty, and then the key.
pub struct Cache {
    slots: Vec<u64>,
    width: usize,
    shift: u32,
}

impl Cache {
    pub fn new(key_words: usize, budget: u64) -> Option<Self> {
        let width = key_words + 1;
        let count = ((MOST_WORDS / width) as u64)
            .min(budget)
            .max(2)
            .next_power_of_two();
        ENABLED.then(|| Self {
            slots: vec![0; count as usize * width],
            width,
            shift: 64 - count.ilog2(),
        })
    }

    /// The energy stored for `key`, else the slot to store it in.
    #[inline]
    pub fn find(&self, key: &[u64]) -> Result<f64, usize> {
        const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
        let hash = key.iter().fold(0u64, |hash, word| {
            (hash.rotate_left(29) ^ word).wrapping_mul(GOLDEN)
        });
        let start = (hash >> self.shift) as usize * self.width;
        let slot = &self.slots[start..start + self.width];
        if slot[1..]
            .iter()
            .zip(key)
            .all(|(stored, word)| stored == word)
            && slot[0] != 0
        {
            Ok(f64::from_bits(!slot[0]))
        } else {
            Err(start)
        }
    }

    #[inline]
    pub fn store(&mut self, start: usize, key: &[u64], energy: f64) {
        match (&mut self.slots[start..start + self.width], key) {
            ([stored, word], [only]) => (*stored, *word) = (!energy.to_bits(), *only),
            (slot, _) => {
                slot[0] = !energy.to_bits();
                slot[1..].copy_from_slice(key);
            }
        }
    }
}
