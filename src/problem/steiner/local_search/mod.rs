//! `local search`: repairs a tree's topology and moves its Steiner points to their exact places.
//!
//! It visits the terminals in random order, takes the first move that shortens the tree, and
//! comes back to a terminal when its links have changed. The result is a local optimum, not a
//! proved one. A descent takes some 25 iterations a terminal.

mod mesh;
mod moves;
mod settle;

use std::collections::VecDeque;

use mesh::Mesh;
use moves::Surveyor;
use settle::Settler;

use super::geometry::Ruler;
use super::terminals::Terminals;
use super::tree::{Draft, Tree, score_of};
use crate::problem::{Referee, Score, Stop};
use crate::random::Random;

/// A smaller saving, in ticks, may be rounding error: about 10^-14 of the instance's extent.
const LEAST_SAVING: i128 = Ruler::EXTENT >> 46;

pub struct LocalSearch {
    mesh: Mesh,
    settler: Settler,
    surveyor: Surveyor,
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
}

impl LocalSearch {
    pub fn new(terminals: &Terminals) -> Self {
        Self {
            mesh: Mesh::new(terminals),
            settler: Settler::default(),
            surveyor: Surveyor::default(),
            queue: VecDeque::new(),
            is_queued: vec![false; terminals.count()],
        }
    }

    /// Replaces a finished draft by the local optimum that it leads to.
    pub fn improve(
        &mut self,
        draft: &mut Draft,
        terminals: &Terminals,
        random: &mut Random,
        referee: &mut impl Referee<Tree>,
    ) -> Result<Score, Stop> {
        self.mesh.load(draft);
        for hub in terminals.count()..draft.places.len() {
            moves::split_hub(&mut self.mesh, hub);
        }
        self.settler.settle(&mut self.mesh);
        self.queue.clear();
        self.queue.extend(0..terminals.count());
        random.shuffle(self.queue.make_contiguous());
        self.is_queued.fill(true);
        self.keep(referee)?;
        while let Some(terminal) = self.queue.pop_front() {
            self.is_queued[terminal] = false;
            self.visit(terminal, &terminals.near[terminal], referee)?;
        }
        self.mesh.store(draft);
        Ok(draft.finish(terminals))
    }

    fn visit(
        &mut self,
        terminal: usize,
        near: &[usize],
        referee: &mut impl Referee<Tree>,
    ) -> Result<(), Stop> {
        let rejected = self.surveyor.survey(&mut self.mesh, terminal, near);
        (0..rejected).try_for_each(|_| referee.count())?;
        let mut promising = self.surveyor.promising.iter();
        while let Some((_, change)) = promising.next() {
            change.apply(&mut self.mesh, terminal);
            self.settler.settle(&mut self.mesh);
            if self.mesh.saving() > LEAST_SAVING {
                let untried = promising.len();
                self.keep(referee)?;
                return (0..untried).try_for_each(|_| referee.count());
            }
            self.mesh.undo();
            referee.count()?;
        }
        Ok(())
    }

    fn keep(&mut self, referee: &mut impl Referee<Tree>) -> Result<(), Stop> {
        self.mesh.keep(|terminal| {
            if !std::mem::replace(&mut self.is_queued[terminal], true) {
                self.queue.push_back(terminal);
            }
        });
        referee.judge(score_of(self.mesh.length()), || self.mesh.tree())
    }
}
