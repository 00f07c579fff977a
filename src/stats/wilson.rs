//! The score interval for a success rate.
//!
//! Source: Wilson (1927), as in R's `prop.test` without the continuity correction.

use super::distributions::normal_quantile;
use super::{Estimate, Inestimable, Interval};

pub fn wilson(successes: usize, trials: usize, alpha: f64) -> Estimate<Interval> {
    if trials == 0 {
        return Err(Inestimable::TooFewObservations);
    }
    let z = -normal_quantile(alpha / 2.0);
    // The lower root, in the form that is exactly 0 when there are no successes.
    let lower_end = |count: usize| {
        let (count, trials) = (count as f64, trials as f64);
        let margin = z * (count * (trials - count) / trials + z * z / 4.0).sqrt();
        count * count / (trials * (count + z * z / 2.0 + margin))
    };
    Ok(Interval {
        low: lower_end(successes),
        high: 1.0 - lower_end(trials - successes),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::reference::{assert_close, rows};

    #[test]
    fn equals_prop_test() {
        for [successes, trials, alpha, low, high] in rows("wilson") {
            let found = wilson(successes as usize, trials as usize, alpha).unwrap();
            assert_close(&[found.low, found.high], &[low, high], 1e-9);
        }
    }
}
