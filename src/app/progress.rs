//! How far a study is, and each solver's best result so far, in memory that does not grow with trials.

use std::collections::HashMap;
use std::time::Instant;

use serde_json::{Value, json};

use super::PageWording;
use crate::plan::{self, Completion, Results, Stage, Status};
use crate::run::Event;
use crate::search::Direction;
use crate::study::Study;
use crate::words;

const MAX_POINTS: usize = 200;
/// Before this the pace says little.
const SETTLING_SECONDS: f64 = 2.0;

#[derive(Clone)]
pub struct RunProgress {
    stages: Vec<StageProgress>,
    solvers: Vec<SolverPace>,
    directions: Vec<Direction>,
    /// By instance and solver.
    curves: HashMap<(usize, usize), BestSoFar>,
    latest_instance: usize,
    /// When this run's first round began.
    started: Option<Instant>,
}

#[derive(Clone)]
struct StageProgress {
    stage: Stage,
    planned: usize,
    done: usize,
    /// It may have needed fewer trials than were planned.
    is_over: bool,
}

#[derive(Clone, Default)]
struct SolverPace {
    label: String,
    left: usize,
    /// The trials of this run, and their time.
    timed: usize,
    seconds: f64,
}

#[derive(Clone, Default)]
struct BestSoFar {
    trials: usize,
    /// The count of trials and the value at each improvement, thinned out if there are many.
    points: Vec<(usize, f64)>,
}

impl BestSoFar {
    fn add(&mut self, best: Option<f64>, direction: Direction) {
        self.trials += 1;
        let record = self
            .points
            .last()
            .map_or(f64::INFINITY, |it| direction.energy(it.1));
        let Some(best) = best.filter(|&best| best.is_finite() && direction.energy(best) < record)
        else {
            return;
        };
        if self.points.len() == MAX_POINTS {
            self.points = self.points.iter().copied().step_by(2).collect();
        }
        self.points.push((self.trials, best));
    }
}

impl RunProgress {
    pub fn new(study: &Study) -> Self {
        let stages = plan::planners(study).map(|planner| StageProgress {
            stage: planner.stage(),
            planned: planner.trials(study),
            done: 0,
            is_over: false,
        });
        let solvers = study.configs.iter().map(|config| SolverPace {
            label: config.label.clone(),
            left: plan::trials_of(study, config),
            ..SolverPace::default()
        });
        Self {
            stages: stages.filter(|stage| stage.planned > 0).collect(),
            solvers: solvers.collect(),
            directions: study.instances.iter().map(|it| it.direction).collect(),
            curves: HashMap::new(),
            latest_instance: 0,
            started: None,
        }
    }

    pub fn stored(results: &Results, completion: &Completion) -> Self {
        let mut progress = Self::new(&results.study);
        for own in &mut progress.stages {
            if let Some(stored) = completion.stages.iter().find(|it| it.stage == own.stage) {
                (own.planned, own.done) = (stored.planned, stored.done);
            }
        }
        let trials = results.trials.iter();
        for trial in trials.filter(|it| it.status != Status::Failed || it.stage.counts_failures()) {
            progress.add(trial.instance, trial.config, trial.outcome.feasible_best());
        }
        progress
    }

    pub fn observe(&mut self, event: &Event) {
        match *event {
            Event::RoundPlanned { stage, done } => {
                for own in &mut self.stages {
                    own.is_over = own.stage < stage;
                    if own.stage == stage {
                        own.done = own.done.max(done);
                    }
                }
            }
            Event::RoundStarted { .. } => self.started = self.started.or(Some(Instant::now())),
            Event::TrialFinished {
                instance,
                config,
                best,
                seconds,
                ..
            } => {
                if let Some(stage) = self.stages.iter_mut().find(|it| !it.is_over) {
                    stage.done += 1;
                }
                self.add(instance, config, best);
                self.solvers[config].timed += 1;
                self.solvers[config].seconds += seconds;
            }
            _ => {}
        }
    }

    fn add(&mut self, instance: usize, config: usize, best: Option<f64>) {
        let curve = self.curves.entry((instance, config)).or_default();
        curve.add(best, self.directions[instance]);
        self.solvers[config].left = self.solvers[config].left.saturating_sub(1);
        self.latest_instance = instance;
    }

    /// At each solver's own pace, or the mean pace for one that has not begun.
    fn seconds_left(&self, elapsed: f64) -> Option<f64> {
        let total = |part: &dyn Fn(&SolverPace) -> f64| self.solvers.iter().map(part).sum::<f64>();
        let spent = total(&|it| it.seconds);
        let usual = spent / total(&|it| it.timed as f64);
        let each = |it: &SolverPace| {
            if it.timed > 0 {
                it.seconds / it.timed as f64
            } else {
                usual
            }
        };
        let mean = total(&|it| it.left as f64 * each(it)) / total(&|it| it.left as f64);
        let open = self.stages.iter().filter(|it| !it.is_over);
        let trials: usize = open.map(|it| it.planned.saturating_sub(it.done)).sum();
        // `elapsed / spent` allows for the threads, and for the time between trials.
        Some(trials as f64 * mean * elapsed / spent).filter(|left| left.is_finite())
    }

    /// With the curves of `instance`, or else of the latest trial's.
    pub fn to_json(&self, instance: Option<usize>, wording: &PageWording) -> Value {
        let instance = instance
            .filter(|&it| it < self.directions.len())
            .unwrap_or(self.latest_instance);
        let stages = self.stages.iter().map(|it| {
            let planned = if it.is_over { it.done } else { it.planned };
            json!({ "name": it.stage.name(), "planned": planned, "done": it.done.min(planned) })
        });
        let curves = self.solvers.iter().enumerate().map(|(config, solver)| {
            let curve = self.curves.get(&(instance, config)).cloned().unwrap_or_default();
            let best = curve.points.last().map(|it| words::amount(it.1));
            json!({ "solver": solver.label, "trials": curve.trials, "points": curve.points, "best": best })
        });
        let elapsed = self
            .started
            .map(|it| it.elapsed().as_secs_f64())
            .filter(|&it| it >= SETTLING_SECONDS);
        json!({
            "stages": Vec::from_iter(stages),
            "left": elapsed.and_then(|it| self.seconds_left(it)).map(wording.duration),
            "instance": instance,
            "direction": self.directions[instance],
            "curves": Vec::from_iter(curves),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curve(direction: Direction, results: impl IntoIterator<Item = Option<f64>>) -> BestSoFar {
        let mut curve = BestSoFar::default();
        results
            .into_iter()
            .for_each(|best| curve.add(best, direction));
        curve
    }

    #[test]
    fn a_curve_follows_the_direction_and_skips_infeasible_trials() {
        let results = [None, Some(5.0), Some(7.0), Some(5.0), None, Some(2.0)];
        assert_eq!(
            curve(Direction::Minimise, results).points,
            [(2, 5.0), (6, 2.0)]
        );
        assert_eq!(
            curve(Direction::Maximise, results).points,
            [(2, 5.0), (3, 7.0)]
        );
    }

    #[test]
    fn a_curve_stays_small_and_keeps_its_ends() {
        let points = curve(Direction::Maximise, (1..=100_000).map(|it| Some(it.into()))).points;
        assert!(points.len() <= MAX_POINTS);
        assert_eq!(
            (points[0], points[points.len() - 1]),
            ((1, 1.0), (100_000, 1e5))
        );
    }

    #[test]
    fn the_time_left_goes_by_each_solvers_own_pace() {
        let solver = |left, timed, seconds| SolverPace {
            label: String::new(),
            left,
            timed,
            seconds,
        };
        let progress = RunProgress {
            stages: vec![StageProgress {
                stage: Stage::Grid,
                planned: 40,
                done: 20,
                is_over: false,
            }],
            solvers: vec![solver(2, 18, 18.0), solver(18, 2, 20.0)],
            directions: Vec::new(),
            curves: HashMap::new(),
            latest_instance: 0,
            started: None,
        };
        // 2 trials of 1 s and 18 of 10 s, on the two threads that did 38 s of work in 19.
        assert!((progress.seconds_left(19.0).unwrap() - 91.0).abs() < 1e-9);
    }
}
