//! A tour in the instance's own labels: one line, a table of legs and a drawing.

use super::{DEPOT, LoadTour};
use crate::search::{Description, Layer, Listing};
use crate::words::{amount, counted, token};

/// Every stop, from the depot to the depot.
fn round(order: &[u32]) -> impl Iterator<Item = u32> {
    [DEPOT].iter().chain(order).chain(&[DEPOT]).copied()
}

pub fn format_solution(tour: &LoadTour, order: &[u32]) -> String {
    let labels = round(order).map(|stop| token(&tour.labels[stop as usize]));
    labels.collect::<Vec<_>>().join(" ")
}

pub fn describe(tour: &LoadTour, order: &[u32]) -> Description {
    let (length, cost) = tour.drive(DEPOT, round(order).skip(1));
    let goods: f64 = order.iter().map(|&stop| tour.demand(stop)).sum();
    let backwards = tour.cost_from(DEPOT, order.iter().rev().copied());
    let mut facts = vec![
        format!(
            "The tour serves {} from {} over a distance of {}. Each leg costs its distance times the weight carried.",
            counted(order.len(), "consumer"),
            tour.labels[0],
            amount(length)
        ),
        format!(
            "The vehicle weighs {} empty and sets out with a load of {}.",
            amount(tour.demand(DEPOT)),
            amount(goods)
        ),
    ];
    if amount(backwards) != amount(cost) {
        facts.push(format!(
            "Direction matters: driven the other way round, it would cost {}.",
            amount(backwards)
        ));
    }
    Description {
        facts,
        listings: vec![legs(tour, order)],
        drawing: drawing(tour, order),
        key_facts: 0,
    }
}

fn legs(tour: &LoadTour, order: &[u32]) -> Listing {
    let stops: Vec<u32> = round(order).collect();
    let mut weight = 0.0;
    let legs = stops.windows(2).enumerate().rev().map(|(index, leg)| {
        let (distance, demand) = (tour.distance(leg[0], leg[1]), tour.demand(leg[1]));
        weight += demand;
        vec![
            (index as f64 + 1.0).into(),
            tour.labels[leg[0] as usize].clone().into(),
            tour.labels[leg[1] as usize].clone().into(),
            distance.into(),
            weight.into(),
            (distance * weight).into(),
            if leg[1] == DEPOT { 0.0 } else { demand }.into(),
        ]
    });
    let mut rows: Vec<_> = legs.collect();
    rows.reverse();
    let columns = [
        "leg",
        "from",
        "to",
        "distance",
        "weight carried",
        "cost",
        "delivered",
    ];
    Listing::new("Route", &columns, rows)
}

fn drawing(tour: &LoadTour, order: &[u32]) -> Vec<Layer> {
    if tour.points.is_empty() {
        return Vec::new();
    }
    let route = Vec::from_iter(round(order).map(|stop| tour.points[stop as usize]));
    let home = order.len();
    vec![
        Layer::lines("Route", [&route[..=home]]),
        Layer::lines("Drive home", [&route[home..]]),
        Layer::points("Consumers", &route[1..=home]),
        Layer::points("Depot", &route[..1]),
    ]
}
