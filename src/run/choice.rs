//! Which combination of a grid did best.

/// One combination's trials, summed. Failed trials are left out.
#[derive(Clone, Debug, Default)]
pub struct Standing {
    trials: f64,
    successes: f64,
    iterations: f64,
    feasible: f64,
    energy: f64,
}

impl Standing {
    /// `energy` is the trial's best value where lower is better, and infinite if it had no
    /// feasible one.
    pub fn add(&mut self, reached: bool, iterations: f64, energy: f64) {
        self.trials += 1.0;
        self.successes += f64::from(u8::from(reached));
        self.iterations += iterations;
        if energy.is_finite() {
            self.feasible += 1.0;
            self.energy += energy;
        }
    }

    /// Lower is better, and an earlier item outweighs all later ones.
    fn rank(&self, by_success: bool) -> [f64; 4] {
        let missed = -self.successes / self.trials;
        let running_time = if self.successes > 0.0 {
            self.iterations / self.successes
        } else {
            f64::INFINITY
        };
        let (infeasible, mean_energy) = (
            -self.feasible / self.trials,
            self.energy / self.feasible.max(1.0),
        );
        if by_success {
            [missed, running_time, infeasible, mean_energy]
        } else {
            [infeasible, mean_energy, missed, running_time]
        }
    }
}

/// The combination that reached the target most often, and of equals the one with the shortest
/// expected running time.
///
/// A lone success among several replicates is luck, and with `target best` there always is one.
/// So when no combination succeeded twice, the best mean result wins instead.
pub fn favourite(standings: &[Standing]) -> Option<usize> {
    let by_success = standings.iter().any(|standing| standing.successes >= 2.0);
    let mut leader: Option<(usize, [f64; 4])> = None;
    for (combination, standing) in standings
        .iter()
        .enumerate()
        .filter(|(_, standing)| standing.trials > 0.0)
    {
        let rank = standing.rank(by_success);
        if leader.is_none_or(|(_, best)| rank < best) {
            leader = Some((combination, rank));
        }
    }
    leader.map(|(combination, _)| combination)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn standing(trials: &[(bool, f64, f64)]) -> Standing {
        let mut standing = Standing::default();
        trials
            .iter()
            .for_each(|&(reached, iterations, energy)| standing.add(reached, iterations, energy));
        standing
    }

    #[test]
    fn successes_come_first_and_speed_breaks_ties() {
        let once = standing(&[(true, 1.0, 5.0), (false, 9.0, 6.0)]);
        let slow = standing(&[(true, 80.0, 5.0), (true, 90.0, 5.0)]);
        let quick = standing(&[(true, 30.0, 5.0), (true, 95.0, 5.0)]);
        assert_eq!(favourite(&[once, slow, quick]), Some(2));
    }

    #[test]
    fn a_lone_success_does_not_outweigh_a_better_mean() {
        let lucky = standing(&[(true, 50.0, 5.0), (false, 99.0, 50.0)]);
        let steady = standing(&[(false, 99.0, 6.0), (false, 99.0, 7.0)]);
        let unsound = standing(&[(false, 99.0, 5.5), (false, 99.0, f64::INFINITY)]);
        assert_eq!(favourite(&[lucky, steady, unsound]), Some(1));
    }

    #[test]
    fn a_grid_of_failures_has_no_favourite() {
        assert_eq!(favourite(&[Standing::default()]), None);
    }
}
