//! One child from two parents.
//!
//! The bit string, each permutation and the reals are crossed apart. A permutation keeps the first
//! parent's items where the type says so, and takes the order of the rest from the second.

use std::ops::Range;

use super::coding::Word;
use super::{Chromosome, Coding, REMAKES, order};
use crate::random::Random;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CrossoverType {
    Uniform,
    OnePoint,
    TwoPoint,
}

pub struct Crossover {
    kind: CrossoverType,
    reorder: order::Reorder,
}

impl Crossover {
    pub fn new(kind: CrossoverType) -> Self {
        Self {
            kind,
            reorder: order::Reorder::default(),
        }
    }

    /// `child` comes in as a copy of the first parent.
    pub fn apply(
        &mut self,
        coding: &Coding,
        child: &mut Chromosome,
        donor: &Chromosome,
        random: &mut Random,
    ) {
        if self.kind == CrossoverType::Uniform {
            for ((own, &other), word) in child.bits.iter_mut().zip(&donor.bits).zip(&coding.words) {
                *own = mix(word, *own, other, random);
            }
        } else {
            self.splice_bits(coding, &mut child.bits, &donor.bits, random);
        }
        if !(child.genome.orders.is_empty() && child.genome.reals.is_empty()) {
            self.cross_other_genes(child, donor, random);
        }
    }

    fn cross_other_genes(
        &mut self,
        child: &mut Chromosome,
        donor: &Chromosome,
        random: &mut Random,
    ) {
        let uniform = self.kind == CrossoverType::Uniform;
        for (order, from) in child.genome.orders.iter_mut().zip(&donor.genome.orders) {
            let stretch = self.stretch(order.len(), random);
            self.reorder.apply(order, from, |position| match self.kind {
                CrossoverType::Uniform => random.chance(0.5),
                CrossoverType::OnePoint => stretch.contains(&position),
                // As in order crossover (Davis, 1985), it is the middle that stays.
                CrossoverType::TwoPoint => !stretch.contains(&position),
            });
        }
        for index in self.stretch(child.genome.reals.len(), random) {
            if !uniform || random.chance(0.5) {
                child.genome.reals[index] = donor.genome.reals[index];
            }
        }
    }

    /// The positions after the one cut or between the two; all of them for uniform crossover.
    fn stretch(&self, length: usize, random: &mut Random) -> Range<usize> {
        match (self.kind, length) {
            (CrossoverType::Uniform, _) => 0..length,
            (_, 0 | 1) => 0..0,
            (CrossoverType::OnePoint, _) | (_, 2) => 1 + random.below(length - 1)..length,
            (CrossoverType::TwoPoint, _) => {
                let (first, second) = random.ordered_pair(length - 1);
                first + 1..second + 1
            }
        }
    }

    fn splice_bits(&self, coding: &Coding, bits: &mut [u64], donor: &[u64], random: &mut Random) {
        for _ in 0..REMAKES {
            let stretch = self.stretch(coding.places.len(), random);
            if stretch.is_empty() {
                return;
            }
            let (first, last) = (coding.places[stretch.start], coding.places[stretch.end - 1]);
            let (first_word, last_word) = ((first / 64) as usize, (last / 64) as usize);
            let spliced = |word: usize, own: u64| {
                let from = if word == first_word {
                    u64::MAX << (first % 64)
                } else {
                    u64::MAX
                };
                let to = if word == last_word {
                    u64::MAX >> (63 - last % 64)
                } else {
                    u64::MAX
                };
                own ^ ((own ^ donor[word]) & from & to)
            };
            let is_sound =
                |word: usize| coding.words[word].out_of_range(spliced(word, bits[word])) == 0;
            if is_sound(first_word) && is_sound(last_word) {
                for (word, own) in bits
                    .iter_mut()
                    .enumerate()
                    .take(last_word + 1)
                    .skip(first_word)
                {
                    *own = spliced(word, *own);
                }
                return;
            }
        }
    }
}

/// Uniform crossover of one word. Genes are crossed independently, so remaking just those out of
/// range gives the same children as throwing the whole child away.
#[inline(always)]
pub fn mix(word: &Word, mut own: u64, other: u64, random: &mut Random) -> u64 {
    let mut open = own ^ other;
    while open != 0 {
        let taken = open & random.bits();
        let unsound = word.out_of_range(own ^ taken);
        own ^= taken & !unsound;
        open &= unsound;
    }
    own
}
