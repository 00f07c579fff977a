//! Small-sample corrections to the censored model's tests and intervals.
//!
//! With no censoring the likelihood-ratio statistic is `n log(1 + df F / residual df)`, where `F`
//! has exactly the F distribution, and the unbiased variance is `n / residual df` times the
//! maximum-likelihood one. The same relations are used under censoring, with an effective `n`
//! between the successes and the trials. docs/methods.md gives the rates of false findings.

use libm::expm1;

use super::sample::Sample;
use crate::stats::distributions::f_tail;
use crate::stats::{Estimate, Inestimable};

/// The weight of the successes in the harmonic mean that is the effective `n`. Chosen by
/// simulating designs of 8 to 480 trials with 20% to 95% censored: with no weight, up to a
/// quarter of studies with few successes find a false interaction; with more, real effects are
/// missed for no gain.
const SUCCESS_WEIGHT: f64 = 0.2;

pub struct Size {
    effective: f64,
    pub residual_df: f64,
}

impl Size {
    pub fn new(sample: &Sample, rank: usize) -> Estimate<Self> {
        let rank = rank as f64;
        if sample.observations <= rank {
            return Err(Inestimable::NoReplicates);
        }
        let reciprocal =
            (1.0 - SUCCESS_WEIGHT) / sample.observations + SUCCESS_WEIGHT / sample.successes;
        let effective = reciprocal.recip().max(rank + 1.0);
        Ok(Self {
            effective,
            residual_df: effective - rank,
        })
    }

    pub fn p(&self, chi_sq: f64, df: usize) -> f64 {
        let f = expm1(chi_sq / self.effective) * self.residual_df / df as f64;
        f_tail(f, df as f64, self.residual_df)
    }

    pub fn variance_inflation(&self) -> f64 {
        self.effective / self.residual_df
    }
}
