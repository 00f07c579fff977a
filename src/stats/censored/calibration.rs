//! Small-sample corrections to the censored model's tests and intervals.
//!
//! With no censoring the likelihood-ratio statistic is `n log(1 + df F / residual df)`, where `F`
//! has exactly the F distribution, and the unbiased variance is `n / residual df` times the
//! maximum-likelihood one. The same relations are used under censoring. docs/methods.md gives the
//! rates of false findings that result.

use libm::expm1;

use super::sample::Sample;
use crate::stats::distributions::f_tail;
use crate::stats::{Estimate, Inestimable};

pub struct Size {
    observations: f64,
    pub residual_df: f64,
}

impl Size {
    pub fn new(sample: &Sample, rank: usize) -> Estimate<Self> {
        let residual_df = sample.observations - rank as f64;
        if residual_df < 1.0 {
            return Err(Inestimable::NoReplicates);
        }
        Ok(Self {
            observations: sample.observations,
            residual_df,
        })
    }

    pub fn p(&self, chi_sq: f64, df: usize) -> f64 {
        let f = expm1(chi_sq / self.observations) * self.residual_df / df as f64;
        f_tail(f, df as f64, self.residual_df)
    }

    pub fn variance_inflation(&self) -> f64 {
        self.observations / self.residual_df
    }
}
