//! How well one combination did: success, time to the target and final result.

use libm::exp;

use super::dataset::censored_at;
use super::totals::best_result;
use super::{Dataset, InstanceInfo, Observation, TrialSummary};
use crate::search::Direction;
use crate::stats::censored::{Family, Fit, fit_sample};
use crate::stats::running_time::{
    RunningTimeInterval, expected_running_time, running_time_interval,
};
use crate::stats::wilson::wilson;
use crate::stats::{Estimate, Inestimable, Interval, Timed, descriptive, kaplan_meier};

/// With fewer successes than this, times to the target are rough.
pub const FEW_SUCCESSES: usize = 5;

#[derive(serde::Serialize)]
pub struct Performance {
    pub totals: TrialSummary,
    /// Of the success rate. `None` with no target, or for a solver that runs once.
    pub success: Option<Interval>,
    /// Kaplan and Meier's. `None` if half the trials never reached the target.
    pub median_time: Option<f64>,
    pub running_time: Option<f64>,
    pub running_time_interval: Option<RunningTimeInterval>,
    pub best: Option<f64>,
    /// Of the feasible results.
    pub deviation: Option<f64>,
}

impl Performance {
    /// `horizon` is how long the longest of the trials that these are compared with ran.
    pub fn of(
        data: &Dataset,
        instance: &InstanceInfo,
        trials: &[Observation],
        horizon: f64,
        is_stochastic: bool,
    ) -> Self {
        let totals = TrialSummary::of(trials);
        let times: Option<Vec<Timed>> = trials.iter().map(Observation::timed).collect();
        let times = times.unwrap_or_default();
        let results: Vec<f64> = trials.iter().filter_map(|trial| trial.result).collect();
        let has_interval = is_stochastic && data.time.is_some();
        Self {
            totals,
            success: wilson(totals.successes, totals.trials, data.alpha)
                .ok()
                .filter(|_| has_interval),
            median_time: censored_at(horizon, trials)
                .and_then(|times| kaplan_meier::median(&times).ok()),
            running_time: expected_running_time(&times).ok(),
            running_time_interval: running_time_interval(&times, data.alpha, data.seed).ok(),
            best: best_result(trials, instance.direction),
            deviation: descriptive::standard_deviation(&results).ok(),
        }
    }
}

/// The feasible results of some trials.
pub struct ResultSpread {
    /// The lowest, the three quartiles as R gives them, and the highest.
    pub quantiles: [f64; 5],
    pub worst: f64,
}

impl ResultSpread {
    pub fn of(trials: &[Observation], direction: Direction) -> Option<Self> {
        let results: Vec<f64> = trials.iter().filter_map(|trial| trial.result).collect();
        let mut quantiles = [0.0, 0.25, 0.5, 0.75, 1.0];
        for share in &mut quantiles {
            *share = descriptive::quantile(&results, *share).ok()?;
        }
        let worst = match direction {
            Direction::Minimise => quantiles[4],
            Direction::Maximise => quantiles[0],
        };
        Some(Self { quantiles, worst })
    }
}

/// One combination's times under each family of distributions.
pub struct TimeFits {
    /// Of the log-normal.
    pub median: f64,
    pub sigma: f64,
    /// In the order of [`Family::ALL`].
    pub fits: [Estimate<Fit>; 3],
}

impl TimeFits {
    pub fn of(trials: &[Observation]) -> Estimate<Self> {
        /// Two parameters fit two successes whatever the family.
        const MIN_SUCCESSES: usize = 3;
        let times: Vec<Timed> = trials.iter().filter_map(Observation::timed).collect();
        match times.iter().filter(|timed| timed.reached).count() {
            0 => return Err(Inestimable::NoSuccesses),
            1..MIN_SUCCESSES => return Err(Inestimable::TooFewSuccesses),
            _ => {}
        }
        let fits = Family::ALL.map(|family| fit_sample(family, &times));
        let (location, log_normal) = fits[0]?;
        Ok(Self {
            median: exp(location),
            sigma: log_normal.scale,
            fits: fits.map(|fit| Ok(fit?.1)),
        })
    }
}

/// The family with the lowest AIC, and that AIC.
pub fn best_family(fits: &[Estimate<Fit>; 3]) -> Option<(Family, f64)> {
    let scored = Family::ALL
        .into_iter()
        .zip(fits)
        .filter_map(|(family, fit)| Some((family, fit.ok()?.aic())));
    scored.min_by(|a, b| a.1.total_cmp(&b.1))
}
