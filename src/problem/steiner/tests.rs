//! Properties of every solver's trees, and the helpers that `backbone-ga`'s tests share.

use std::sync::Arc;

use super::geometry::shortest_join;
use super::*;
use crate::problem::Builtin;
use crate::problem::network::UnionFind;
use crate::search::testing::damaged;
use crate::search::{Evaluator, Layer, Limits, Point, SearchRecord};
use crate::setting::Values;

const SOLVERS: [&str; 4] = ["backbone-ga", "ga", "sa", "random"];
const LAYOUTS: usize = 7;

pub fn problem(points: &[Point]) -> Arc<Steiner> {
    Arc::new(Steiner::new(RawPoints::numbered(points.to_vec())))
}

/// Layout 0 is uniform. The rest are what geometric code tends to get wrong.
pub fn scattered(layout: usize, count: usize, random: &mut Random) -> Vec<Point> {
    let point = |_| {
        let (x, y) = (random.unit(), random.unit());
        let (column, row) = (random.below(6) as f64, random.below(6) as f64);
        match layout % LAYOUTS {
            0 => [x, y],
            1 => [column, row],
            2 => [column + row / 2.0, row * 0.75f64.sqrt()],
            3 => [x, 0.3 - 2.0 * x],
            4 => [column % 2.0 + x * 1e-7, row % 2.0 + y * 1e-7],
            5 => [libm::cos(7.0 * x), libm::sin(7.0 * x)],
            _ => [500_000.0 + 30.0 * x, 5_400_000.0 + 30.0 * y],
        }
    };
    (0..count).map(point).collect()
}

pub fn trial(
    problem: &Arc<Steiner>,
    solver: &str,
    values: &Values,
    limits: Limits,
    seed: u64,
) -> SearchRecord<SteinerTree> {
    let mut evaluator = Evaluator::new(Arc::clone(problem), limits);
    let general = crate::solver::general().find(|entry| entry.kind.name == solver);
    let solver = general.map_or(Steiner::SOLVERS[0].new, |entry| entry.new)(values).unwrap();
    let _ending = solver.solve(&mut evaluator, &mut Random::new(seed));
    evaluator.counter.finish()
}

fn gap(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// The best length, once its tree is seen to join every terminal and to be that long.
#[track_caller]
pub fn checked_length(problem: &Steiner, record: &SearchRecord<SteinerTree>) -> f64 {
    let (score, tree) = record.best.as_ref().expect("a tree was handed in");
    let places = [&problem.terminals.places[..], &tree.steiner_points].concat();
    let mut components = UnionFind::new(places.len());
    assert_eq!(tree.links.len() + 1, places.len());
    assert!(tree.links.iter().all(|&[a, b]| components.union(a, b)));
    for steiner in problem.terminals.count()..places.len() {
        assert!(tree.links.iter().filter(|l| l.contains(&steiner)).count() >= 3);
    }
    let lengths = tree.links.iter().map(|&[a, b]| gap(places[a], places[b]));
    let length: f64 = lengths.sum();
    assert!((length - score.value).abs() <= 1e-13 * length);
    score.value
}

fn searching(local_search: bool) -> Values {
    Values::default().with("local search", if local_search { "yes" } else { "no" })
}

/// Kruskal's method on every pair.
fn spanning_length(points: &[Point]) -> f64 {
    let pairs = (0..points.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    let mut links: Vec<_> = pairs
        .map(|(a, b)| (gap(points[a], points[b]), a, b))
        .collect();
    links.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut components = UnionFind::new(points.len());
    let kept = links
        .into_iter()
        .filter(|&(_, a, b)| components.union(a, b));
    kept.map(|(length, ..)| length).sum()
}

#[test]
fn both_spanning_tree_methods_agree_with_kruskal() {
    let mut random = Random::new(1);
    for layout in 0..LAYOUTS {
        for count in [1, 2, 9, 60, spanning::MAX_FOR_PRIM + 1] {
            let points = scattered(layout, count, &mut random);
            let mut links = Vec::new();
            MstBuilder::default().span(&points, &mut links);
            assert_eq!(links.len() + 1, count);
            let length: f64 = links.iter().map(|&[a, b]| gap(points[a], points[b])).sum();
            assert!((length - spanning_length(&points)).abs() <= 1e-12 * length);
        }
    }
}

#[test]
fn every_tree_joins_all_points_and_has_the_reported_length() {
    // No tree is shorter than this share of the spanning tree (Chung and Graham, 1985).
    const STEINER_RATIO: f64 = 0.824;
    let mut random = Random::new(2);
    for case in 0..140 {
        let points = scattered(case, 1 + random.below(40), &mut random);
        let problem = problem(&points);
        for (solver, local_search) in SOLVERS.iter().flat_map(|s| [(s, false), (s, true)]) {
            let budget = 1 + random.below(if local_search { 4000 } else { 200 }) as u64;
            let (values, limits) = (searching(local_search), Limits::of_budget(budget));
            let record = trial(&problem, solver, &values, limits, random.bits());
            assert!(checked_length(&problem, &record) >= STEINER_RATIO * spanning_length(&points));
        }
    }
}

/// Shapes whose shortest trees are known in closed form.
fn classics() -> Vec<(Vec<Point>, f64)> {
    let polygon = |sides: usize| {
        let angle = std::f64::consts::TAU / sides as f64;
        let radius = 0.5 / (angle / 2.0).sin();
        let corner = |i: usize| [(i as f64 * angle).cos(), (i as f64 * angle).sin()];
        (0..sides).map(|i| corner(i).map(|c| c * radius)).collect()
    };
    // Chung and Graham (1978), Steiner trees for ladders.
    let ladder = |rungs: usize| {
        let points = (0..2 * rungs).map(|i| [(i / 2) as f64, (i % 2) as f64]);
        let along = rungs as f64 * (1.0 + 0.75f64.sqrt()) - 1.0;
        (points.collect(), along.hypot((rungs % 2) as f64 / 2.0))
    };
    vec![
        (polygon(3), 3f64.sqrt()),
        (polygon(4), 1.0 + 3f64.sqrt()),
        // From six sides on, the sides themselves are shortest (Du, Hwang and Weng, 1987).
        (polygon(6), 5.0),
        (polygon(9), 8.0),
        (vec![[0.0, 0.0], [6.0, 8.0], [3.0, 4.0], [6.0, 8.0]], 10.0),
        ladder(3),
        ladder(4),
        ladder(5),
    ]
}

#[test]
fn no_solver_beats_a_known_optimum_and_local_search_reaches_the_small_ones() {
    // The ladder of ten points has a local optimum 0.09% above its best, which can hold a search.
    const MAX_SOLVED: usize = 9;
    for (points, optimum) in classics() {
        let problem = problem(&points);
        for (solver, local_search) in SOLVERS.iter().flat_map(|s| [(s, false), (s, true)]) {
            let limits = Limits::of_budget(5000);
            let record = trial(&problem, solver, &searching(local_search), limits, 3);
            let excess = checked_length(&problem, &record) - optimum;
            assert!(excess > -1e-12, "{solver}: {excess} on {points:?}");
            assert!(
                !local_search || points.len() > MAX_SOLVED || excess < 1e-12,
                "{solver}: {excess} on {points:?}"
            );
        }
    }
}

/// Runs one descent from a random genome, and gives what it recorded and wrote back.
fn descend(
    problem: &Arc<Steiner>,
    random: &mut Random,
) -> (Score, Genome, SearchRecord<SteinerTree>) {
    let mut evaluator = Evaluator::new(Arc::clone(problem), Limits::of_budget(u64::MAX));
    let mut genome = problem.space().sample(random);
    let score = evaluator.improve(&mut genome, random).unwrap();
    (score, genome, evaluator.counter.finish())
}

#[test]
fn local_search_leaves_no_angle_below_120_degrees() {
    let mut random = Random::new(4);
    for _ in 0..20 {
        let problem = problem(&scattered(0, 60, &mut random));
        let (_, tree) = descend(&problem, &mut random).2.best.unwrap();
        let places = [&problem.terminals.places[..], &tree.steiner_points].concat();
        let arms = tree.links.iter().flat_map(|&[a, b]| [(a, b), (b, a)]);
        for (corner, a) in arms.clone() {
            for (_, b) in arms.clone().filter(|&(at, b)| at == corner && b != a) {
                let cosine = geometry::cosine(places[corner], places[a], places[b]);
                let slack = if corner < 60 { 1e-5 } else { 1e-9 };
                assert!(cosine < -0.5 + slack, "{cosine} at node {corner}");
            }
        }
    }
}

#[test]
fn local_search_writes_its_tree_back_into_the_genes() {
    let mut random = Random::new(5);
    for layout in 0..3 * LAYOUTS {
        let problem = problem(&scattered(layout, 50, &mut random));
        let (score, genome, record) = descend(&problem, &mut random);
        assert_eq!(score.value, checked_length(&problem, &record));
        assert!(genome.reals.iter().all(|gene| gene.abs() <= 1.0));
        let again = problem.evaluate(&genome, &mut problem.scratch());
        assert!(again.value <= score.value * (1.0 + 1e-9));
    }
}

#[test]
fn the_unit_of_length_changes_no_trial() {
    // A power of two, so that even the rounding is the same.
    const FACTOR: f64 = 1.0 / (1u64 << 40) as f64;
    let points = scattered(0, 12, &mut Random::new(6));
    let small: Vec<Point> = points.iter().map(|p| p.map(|c| c * FACTOR)).collect();
    for (solver, local_search) in SOLVERS.iter().flat_map(|s| [(s, false), (s, true)]) {
        let values = searching(local_search)
            .with("start temperature", "auto")
            .with("generations per point", 40.0);
        let progress = |points: &[Point], unit: f64| -> Vec<(u64, f64)> {
            let limits = Limits::of_budget(8000);
            let record = trial(&problem(points), solver, &values, limits, 7);
            let steps = record.improvements.into_iter();
            steps.map(|(at, length)| (at, length / unit)).collect()
        };
        assert_eq!(progress(&points, 1.0), progress(&small, FACTOR), "{solver}");
    }
}

#[test]
fn three_points_join_at_a_steiner_point_unless_an_angle_is_wide() {
    let equilateral = shortest_join([0.0, 0.0], [2.0, 0.0], [1.0, 3f64.sqrt()]);
    assert!((equilateral - 12f64.sqrt()).abs() < 1e-14);
    assert_eq!(shortest_join([-12.0, 5.0], [0.0, 0.0], [12.0, 5.0]), 26.0);
}

#[test]
fn a_tree_is_described_with_the_users_labels_and_its_reduction() {
    let listed = RawPoints {
        points: vec![[0.0, 0.0], [8.0, 0.0], [0.0, 0.0], [4.0, 8.0]],
        labels: ["s1", "pump house", "twin", "C"].map(String::from).to_vec(),
        has_heights: false,
    };
    let tree = SteinerTree {
        steiner_points: vec![[4.0, 3.0]],
        links: vec![[0, 3], [3, 1], [3, 2]],
    };
    let problem = Steiner::new(listed);
    assert_eq!(
        problem.format_solution(&tree),
        "s1-twin s1-SS1 \"pump house\"-SS1 C-SS1 SS1:4,3"
    );
    // 15 against 8 + √80.
    let facts = problem.describe(&tree).facts;
    assert!(facts[0].contains("is 11.47% shorter"), "{facts:?}");
    assert!(
        facts[2].ends_with("15, a reduction of 1.94427."),
        "{facts:?}"
    );
}

#[test]
fn each_link_is_drawn_between_its_points() {
    let points = [[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]];
    let tree = SteinerTree {
        steiner_points: Vec::new(),
        links: vec![[1, 0], [1, 2]],
    };
    let line = Layer::lines("Links", points.windows(2));
    assert_eq!(problem(&points).describe(&tree).drawing[0], line);
}

#[test]
fn a_damaged_file_is_read_or_refused_but_never_a_panic() {
    const FILES: [&str; 2] = [
        " 2\n 3\n .1 .2\n .7 .96\n .3 .5\n 2\n 0 0\n 1 1\n",
        "point,x,y\nA,0,0\nB,4,0.5\nC,2,3\n",
    ];

    let (folder, mut random) = (tempfile::tempdir().unwrap(), Random::new(8));
    let path = folder.path().join("points.txt");
    let mut read_count = 0;
    for case in 0..1000 {
        std::fs::write(&path, damaged(FILES[case % 2], &mut random)).unwrap();
        if let Ok(listed) = read::read(&path, ["1"].get(case % 2).copied()) {
            let (problem, limits) = (Arc::new(Steiner::new(listed)), Limits::of_budget(50));
            let record = trial(&problem, "ga", &searching(true), limits, 9);
            checked_length(&problem, &record);
            read_count += 1;
        }
    }
    assert!((100..900).contains(&read_count), "{read_count}");
}
