//! A tour in the instance's own labels: one line, a table of legs and a drawing.

use itertools::Itertools;

use super::Tsp;
use crate::search::{Description, Layer, Listing};
use crate::words::{amount, grouped, token};

/// From the first city and back to it. Where direction does not matter, one tour has one form.
fn round(tsp: &Tsp, order: &[u32]) -> Vec<u32> {
    let start = order.iter().position(|&city| city == 0).unwrap_or(0);
    let mut round = [&order[start..], &order[..=start]].concat();
    if tsp.is_symmetric && round[1] > round[round.len() - 2] {
        round.reverse();
    }
    round
}

pub fn format_solution(tsp: &Tsp, order: &[u32]) -> String {
    let label = |city: u32| token(&tsp.labels[city as usize]);
    round(tsp, order).into_iter().map(label).join(" ")
}

pub fn describe(tsp: &Tsp, order: &[u32]) -> Description {
    let round = round(tsp, order);
    let mut facts = vec![format!(
        "The tour visits {} cities, and is listed from {}.",
        grouped(order.len() as u128),
        tsp.labels[0],
    )];
    if !tsp.is_symmetric {
        let backwards = Vec::from_iter(order.iter().rev().copied());
        facts.push(format!(
            "Distances depend on the direction: the other way round, its length is {}.",
            amount(tsp.distances.round_trip(&backwards))
        ));
    }
    let mut so_far = 0.0;
    let legs = (1..).zip(round.windows(2)).map(|(number, leg)| {
        let distance = tsp.distance(leg[0], leg[1]);
        so_far += distance;
        let [from, to] = [leg[0], leg[1]].map(|city| tsp.labels[city as usize].clone().into());
        vec![
            f64::from(number).into(),
            from,
            to,
            distance.into(),
            so_far.into(),
        ]
    });
    let columns = ["leg", "from", "to", "distance", "length so far"];
    let path = Vec::from_iter(
        round
            .iter()
            .filter_map(|&city| tsp.points.get(city as usize).copied()),
    );
    Description {
        facts,
        listings: vec![Listing::new("Tour", &columns, legs)],
        drawing: match path.split_first() {
            Some((_, cities)) => vec![
                Layer::lines("Tour", [&path[..]]),
                Layer::points("Cities", cities),
            ],
            None => Vec::new(),
        },
        key_facts: 0,
    }
}
