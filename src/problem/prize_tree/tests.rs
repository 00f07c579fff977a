use std::collections::BTreeSet;
use std::path::Path;

use super::graph::Edge;
use super::joiner::Joiner;
use super::voronoi::VoronoiJoiner;
use super::*;
use crate::search::Layer;
use crate::search::testing::*;
use crate::table::Sheet;

const STP: &str = "33D32945 STP File, STP Format Version 1.0\n\nSECTION Comment\nName \"three\"\nEND\n\n\
    SECTION Graph\nNodes 3\nEdges 2\nE 1 2 4\nE 2 3 1.5\nEND\n\n\
    SECTION Terminals\nTerminals 2\nRootP 1\nTP 3 9\nEND\n\n\
    SECTION Coordinates\nDD 1 0 0\nDD 2 4 0\nDD 3 4 1.5\nEND\n\nEOF\n";
const NODES: &str = "node,prize,x,y\n1,,0,0\n2,0,4,0\n3,9,4,1.5\n";
const EDGES: &str = "from,to,cost\n3,2,1.5\n1,2,4\n";

fn from_stp(text: &str) -> Result<RawGraph, Diagnostics> {
    stp::parse(Path::new("a.stp"), text)
}

fn from_csv(nodes: &str, edges: &str) -> Result<RawGraph, Diagnostics> {
    let nodes = Sheet::parse_csv("nodes.csv", nodes)?;
    read::from_sheets(&nodes, &Sheet::parse_csv("edges.csv", edges)?)
}

fn instance(prizes: &[f64], edges: &[(usize, usize, f64)], settings: &Values) -> PrizeTree {
    let edge = |&(a, b, cost)| Edge { ends: [a, b], cost };
    let raw = RawGraph {
        labels: labels(prizes.len()),
        prizes: prizes.to_vec(),
        points: vec![None; prizes.len()],
        edges: edges.iter().map(edge).collect(),
        ..RawGraph::default()
    };
    PrizeTree::new(raw, settings).unwrap()
}

fn decoded(problem: &PrizeTree, bits: &[i64]) -> (Score, String) {
    let mut genome = problem.space.origin();
    genome.integers.copy_from_slice(bits);
    let (score, tree) = solve(problem, &genome);
    (score, problem.format_solution(&tree))
}

fn rooted() -> Values {
    Values::default().with("root", "0")
}

#[test]
fn chosen_prize_nodes_are_joined_by_shortest_paths_and_stray_junctions_are_dropped() {
    let edges = [
        (0, 1, 1.0),
        (1, 2, 1.0),
        (2, 3, 1.0),
        (0, 4, 2.0),
        (4, 3, 2.0),
        (4, 5, 1.0),
        (0, 6, 7.0),
    ];
    let problem = instance(&[0.0, 0.0, 0.0, 10.0, 0.0, 0.0, 0.0], &edges, &rooted());
    let (score, tree) = decoded(&problem, &[1, 0, 0, 1, 0, 1, 0]);
    assert_eq!((score.value, tree.as_str()), (7.0, "0-1 1-2 2-3"));
    // A chosen junction that touches the tree stays, useful or not.
    let (score, tree) = decoded(&problem, &[1, 0, 0, 1, 1, 0, 1]);
    assert_eq!((score.value, tree.as_str()), (-1.0, "0-4 0-6 3-4"));
}

#[test]
fn over_the_limit_only_the_cost_counts_and_every_tree_within_it_is_fitter() {
    let scores = |cost_weight: f64| {
        let settings = rooted()
            .with("cost limit", 5.0)
            .with("cost weight", cost_weight);
        let problem = instance(&[0.0, 0.0, 100.0], &[(0, 1, 5.0), (0, 2, 6.0)], &settings);
        [[1, 1, 0], [1, 0, 1]].map(|bits| decoded(&problem, &bits).0)
    };
    assert_eq!(scores(1.0)[1], Score::infeasible(94.0, 6.0));
    for [within, over] in [0.0, 1.0, 50.0].map(scores) {
        assert!(within.feasible && !over.feasible && within.energy < over.energy);
    }
}

#[test]
fn a_cost_that_meets_the_limit_in_decimals_is_within_it() {
    let settings = rooted().with("cost limit", 0.3);
    let problem = instance(&[0.0, 0.0, 1.0], &[(0, 1, 0.1), (1, 2, 0.2)], &settings);
    assert!(decoded(&problem, &[1, 1, 1]).0.feasible);
}

fn assert_scored(problem: &PrizeTree, score: Score, network: &Subtree) {
    let mut nodes = network.edges.concat();
    nodes.push(network.first);
    nodes.sort_unstable();
    nodes.dedup();
    let mut components = UnionFind::new(problem.graph.nodes());
    let is_acyclic = network.edges.iter().all(|&[a, b]| components.union(a, b));
    assert!(is_acyclic);
    assert_eq!(nodes.len(), network.edges.len() + 1, "not connected");
    assert!(
        problem
            .settings
            .root
            .is_none_or(|root| nodes.contains(&root))
    );
    let edges = problem.graph.edges.iter();
    let used = edges.filter(|edge| network.edges.contains(&edge.ends));
    let cost: f64 = used.map(|edge| edge.cost).sum();
    let prize: f64 = nodes.iter().map(|&node| problem.graph.prizes[node]).sum();
    assert_eq!(score.value, problem.settings.value(prize, cost));
    assert_eq!(score.feasible, cost <= problem.settings.cost_limit);
}

fn random_instance(random: &mut Random) -> PrizeTree {
    let nodes = 1 + random.below(80);
    let prize = |_| (random.below(2) * random.below(40)) as f64;
    let prizes: Vec<f64> = (0..nodes).map(prize).collect();
    let edge = |[a, b, cost]: [usize; 3]| (a, b, cost as f64);
    let edges: Vec<_> = (0..random.below(3 * nodes))
        .map(|_| edge([nodes, nodes, 20].map(|count| random.below(count))))
        .collect();
    let mut settings = random.chance(0.5).then(rooted).unwrap_or_default();
    settings.set("cost weight", random.below(3) as f64);
    if random.chance(0.5) {
        settings.set("cost limit", random.below(150) as f64);
    }
    instance(&prizes, &edges, &settings)
}

#[test]
fn local_search_evaluates_only_valid_trees_and_writes_a_feasible_one_back() {
    let mut random = Random::new(1);
    for _ in 0..500 {
        let problem = random_instance(&mut random);
        let (mut genome, mut scratch) = (problem.space.origin(), problem.scratch());
        for _ in 0..4 {
            problem.space.draw(&mut genome, &mut random);
            let (end, trees) = audit_descent(&problem, &mut genome, &mut scratch, &mut random);
            for (score, network) in &trees {
                assert_scored(&problem, *score, network);
            }
            assert!(end.feasible && !trees[0].0.beats(&end));
            assert_eq!(decoded(&problem, &genome.integers).0, end);
        }
    }
}

#[test]
fn a_file_and_tables_of_the_same_network_are_one_instance() {
    let (file, tables) = (from_stp(STP).unwrap(), from_csv(NODES, EDGES).unwrap());
    assert_eq!(file.points, tables.points);
    let hash = |raw: &RawGraph, root: Option<&str>| {
        let mut values = Values::default();
        root.inspect(|&root| values.set("root", root));
        fingerprint_of(&PrizeTree::new(raw.clone(), &values).unwrap())
    };
    assert_eq!(hash(&file, None), hash(&tables, Some("1.0")));
    assert_ne!(hash(&file, None), hash(&tables, None));
    assert_eq!(hash(&file, Some("none")), hash(&tables, None));
}

#[test]
fn a_tree_is_listed_from_its_root_and_drawn_edge_by_edge() {
    let problem = PrizeTree::new(from_stp(STP).unwrap(), &Values::default().with("root", "3"));
    let network = Subtree {
        first: 0,
        edges: vec![[0, 1], [1, 2]],
    };
    let description = problem.unwrap().describe(&network);
    assert!(description.facts[1].ends_with("is 9 − 5.5 = 3.5."));
    let first_edge = ["3".into(), "2".into(), 1.5.into(), 0.0.into()];
    assert_eq!(description.listings[0].rows[0], first_edge);
    let paths = vec![vec![[0.0, 0.0], [4.0, 0.0]], vec![[4.0, 0.0], [4.0, 1.5]]];
    let name = "Tree".to_owned();
    assert_eq!(description.drawing[0], Layer::Lines { name, paths });
}

#[test]
fn each_error_of_an_stp_file_is_named_by_its_line() {
    let edited = |old, new| from_stp(&STP.replace(old, new));
    let huge = edited("Nodes 3", "Nodes 1000000000");
    assert_refused(huge, &["from 0 to 200,000, but a.stp, line 8"]);
    for (edge, message) in [
        ("E 1 4 4", "from 1 to 3, but a.stp, line 10 holds 4"),
        ("E 1 2 -4", "0 or more, but a.stp, line 10"),
        ("E 1 2", "line 10: a value is missing"),
        ("E 1 2 4 5", "line 10 holds 5"),
        ("A 1 2 4", "not arcs, but a.stp, line 10"),
        (
            "",
            "line 9: this line announces 2 edges, but the file lists 1",
        ),
    ] {
        assert_refused(edited("E 1 2 4", edge), &[message]);
    }
    for (terminal, message) in [
        ("T 3", "a prize (TP node prize), but a.stp, line 18"),
        ("TP 3 1", "line 18: node 3 has a prize already, on line 17"),
        ("RootP 2", "only one root, but a.stp, line 18"),
    ] {
        let text = STP.replace("TP 3 9", &format!("TP 3 9\n{terminal}"));
        assert_refused(from_stp(&text), &[message]);
    }
    let misnamed = edited("SECTION Terminals", "SECTION Terminal");
    assert_refused(misnamed, &["without a Terminals section"]);
    let cut = edited("1.5\nEND\n\nEOF\n", "1.");
    assert_refused(cut, &["line 23: the file ends without the END"]);
}

#[test]
fn a_damaged_file_is_refused_or_solved_but_never_panics() {
    let mut random = Random::new(2);
    let mut solved = 0;
    for _ in 0..1000 {
        let parsed = [
            from_stp(&damaged(STP, &mut random)),
            from_csv(&damaged(NODES, &mut random), EDGES),
            from_csv(NODES, &damaged(EDGES, &mut random)),
        ];
        let problems = parsed.into_iter().flatten();
        for problem in problems.flat_map(|raw| PrizeTree::new(raw, &Values::default())) {
            let (score, tree) = solve(&problem, &problem.space.sample(&mut random));
            assert!(score.feasible);
            problem.describe(&tree);
            solved += 1;
        }
    }
    assert!((150..2700).contains(&solved), "{solved}");
}

/// A street grid with gaps. Few different costs make many paths and bridges equally long.
fn random_grid(random: &mut Random) -> PrizeTree {
    let (width, height) = (2 + random.below(20), 2 + random.below(20));
    let (density, unit) = (random.between(0.1, 1.0), [1.0, 0.1, 1e9][random.below(3)]);
    let (costs, streets) = ([1, 3, 8, 1000][random.below(4)], random.between(0.6, 1.2));
    let nodes = 0..width * height;
    let prizes = Vec::from_iter(nodes.clone().map(|_| f64::from(random.chance(density))));
    let mut edges = Vec::new();
    for (node, step) in nodes.flat_map(|node| [(node, 1), (node, width)]) {
        if node + step < prizes.len() && random.chance(streets) {
            let cost = unit * random.integer(1, costs) as f64;
            edges.push((
                node,
                node + step,
                if unit > 1.0 { 1e9 + cost / unit } else { cost },
            ));
        }
    }
    instance(&prizes, &edges, &rooted())
}

#[test]
fn regions_that_are_looked_up_give_the_paths_of_the_search_even_in_ties() {
    let (mut random, mut compared) = (Random::new(3), 0);
    for _ in 0..200 {
        let problem = random_grid(&mut random);
        let graph = &problem.graph;
        let Some(nearest) = NearestTerminals::new(graph, &problem.terminals) else {
            continue;
        };
        let (mut searching, mut looking) = (Joiner::new(graph), VoronoiJoiner::new(graph));
        for _ in 0..10 {
            let (share, groups) = (random.between(0.1, 0.9), 1 + random.below(graph.nodes()));
            let mut seeds = Vec::new();
            for &node in &problem.terminals {
                seeds.extend(random.chance(share).then(|| (node, random.below(groups))));
            }
            looking.seed(seeds.iter().copied());
            if !looking.join(graph, &nearest) {
                continue;
            }
            searching.reset();
            seeds
                .iter()
                .for_each(|&(node, group)| searching.seed(node, group));
            searching.join_seeds(graph);
            let with_seeds = |path: &[usize]| {
                BTreeSet::from_iter(seeds.iter().map(|seed| seed.0).chain(path.iter().copied()))
            };
            assert_eq!(
                with_seeds(&looking.path_nodes),
                with_seeds(&searching.path_nodes)
            );
            compared += 1;
        }
    }
    assert!(compared > 1500);
}

#[test]
fn a_genome_decodes_to_one_valid_tree_whatever_was_decoded_before() {
    let mut random = Random::new(4);
    for round in 0..60 {
        let problem = [random_grid, random_instance][round % 2](&mut random);
        let (mut scratch, mut genome) = (problem.scratch(), problem.space.sample(&mut random));
        for _ in 0..20 {
            for _ in 0..1 << random.below(8) {
                let node = random.below(genome.integers.len());
                let (min, max) = problem.space.integers[node];
                genome.integers[node] = random.integer(min, max);
            }
            let score = problem.evaluate(&genome, &mut scratch);
            let tree = problem.solution(&genome, &mut scratch);
            assert_scored(&problem, score, &tree);
            assert_eq!((score, tree), solve(&problem, &genome));
        }
    }
}
