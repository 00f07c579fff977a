//! The distributions that a time to success may follow.

use libm::exp;

use crate::stats::distributions::{LOG_ROOT_TWO_PI, normal_log_tail_and_hazard};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    LogNormal,
    Weibull,
    /// A Weibull whose scale on the log of time is 1.
    Exponential,
}

impl Family {
    pub const ALL: [Self; 3] = [Self::LogNormal, Self::Weibull, Self::Exponential];

    pub fn name(self) -> &'static str {
        match self {
            Self::LogNormal => "log-normal",
            Self::Weibull => "Weibull",
            Self::Exponential => "exponential",
        }
    }

    pub(super) fn has_free_scale(self) -> bool {
        self != Self::Exponential
    }

    /// The log density (if `reached`) or log tail of the standardised log time `z`, then its
    /// first derivative, then its second derivative negated, which is never negative.
    pub(super) fn contribution(self, z: f64, reached: bool) -> (f64, f64, f64) {
        match (self, reached) {
            (Self::LogNormal, true) => (-0.5 * z * z - LOG_ROOT_TWO_PI, -z, 1.0),
            (Self::LogNormal, false) => {
                let (log_tail, hazard) = normal_log_tail_and_hazard(z);
                (log_tail, -hazard, (hazard * (hazard - z)).clamp(0.0, 1.0))
            }
            (_, true) => {
                let hazard = exp(z);
                (z - hazard, 1.0 - hazard, hazard)
            }
            (_, false) => {
                let hazard = exp(z);
                (-hazard, -hazard, hazard)
            }
        }
    }
}
