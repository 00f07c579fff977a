//! Checks the `solution` column of `steiner` from outside, with none of the product's code.

use std::collections::BTreeMap;

pub type Point = [f64; 2];

/// The problems of an OR-Library estein file.
pub fn problems(text: &str) -> Vec<Vec<Point>> {
    let mut numbers = text.split_whitespace().map(|word| word.parse().unwrap());
    let mut next = || -> f64 { numbers.next().unwrap() };
    (0..next() as usize)
        .map(|_| (0..next() as usize).map(|_| [next(), next()]).collect())
        .collect()
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub fn spanning_length(points: &[Point]) -> f64 {
    let mut outside: Vec<(f64, Point)> = points.iter().map(|&point| (f64::MAX, point)).collect();
    let (mut newest, mut total) = (outside.swap_remove(0).1, 0.0);
    while !outside.is_empty() {
        for (gap, point) in &mut outside {
            *gap = gap.min(distance(newest, *point));
        }
        let nearest = (0..outside.len()).min_by(|&a, &b| outside[a].0.total_cmp(&outside[b].0));
        let (gap, point) = outside.swap_remove(nearest.unwrap());
        (newest, total) = (point, total + gap);
    }
    total
}

/// A trial's `best`, once its solution is seen to be a tree of that length on all the points.
#[track_caller]
pub fn checked_length(trial: &BTreeMap<String, String>, points: &[Point]) -> f64 {
    let numbered = (1..).map(|row: usize| row.to_string());
    let mut places: BTreeMap<String, Point> = numbered.zip(points.iter().copied()).collect();
    let mut neighbours: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for item in trial["solution"].split(' ') {
        if let Some((name, place)) = item.split_once(':') {
            let (x, y) = place.split_once(',').unwrap();
            places.insert(name.to_owned(), [x, y].map(|part| part.parse().unwrap()));
        } else if let Some((a, b)) = item.split_once('-') {
            neighbours.entry(a).or_default().push(b);
            neighbours.entry(b).or_default().push(a);
        }
    }
    let (mut length, mut reached, mut stack) = (0.0, 0, vec![("1", "")]);
    while let Some((node, parent)) = stack.pop() {
        reached += 1;
        assert!(reached <= places.len(), "a loop in {trial:?}");
        let children = neighbours.get(node).into_iter().flatten();
        for &child in children.filter(|&&child| child != parent) {
            length += distance(places[node], places[child]);
            stack.push((child, node));
        }
    }
    assert_eq!(reached, places.len(), "points are left out in {trial:?}");
    let best: f64 = trial["best"].parse().unwrap();
    assert!(
        (best - length).abs() <= 1e-12 * length,
        "{length} in {trial:?}"
    );
    best
}

/// The points of the problem that a trial's instance names, as `estein10#3` does.
pub fn points_of<'a>(trial: &BTreeMap<String, String>, problems: &'a [Vec<Point>]) -> &'a [Point] {
    let part = trial["instance"].split_once('#');
    &problems[part.map_or(1, |(_, number)| number.parse().unwrap()) - 1]
}
