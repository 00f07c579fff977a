//! `transportation` through the real binary, held to a validator, enumeration and another LP solver.

mod common;

use std::collections::BTreeMap;
use std::fmt::Write;

use common::{Desk, Record, number};
use microlp::{ComparisonOp, OptimizationDirection};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const RULES: &str = "solver,northwest\nsolver,minimum-matrix\nsolver,vogel\nsolver,lp\n";

/// Sources are S0, S1, ... and destinations D0, D1, ...
#[derive(Clone)]
struct Table {
    supplies: Vec<i32>,
    demands: Vec<i32>,
    /// The unit cost and fixed cost of each route that may be used.
    routes: BTreeMap<(usize, usize), (i32, i32)>,
}

impl Table {
    fn random(random: &mut Xoshiro256PlusPlus, size: usize, largest: i32, fixed: i32) -> Self {
        let mut amounts = || -> Vec<i32> {
            let places = 0..random.random_range(2..=size);
            places.map(|_| random.random_range(1..=largest)).collect()
        };
        let (mut supplies, mut demands) = (amounts(), amounts());
        if random.random_bool(0.5) {
            let surplus = supplies.iter().sum::<i32>() - demands.iter().sum::<i32>();
            supplies[0] += (-surplus).max(0);
            demands[0] += surplus.max(0);
        }
        let open = [0.6, 1.0][random.random_range(0..2)];
        let mut routes = BTreeMap::new();
        for from in 0..supplies.len() {
            for to in 0..demands.len() {
                if random.random_bool(open) {
                    let costs = (random.random_range(0..20), random.random_range(0..=fixed));
                    routes.insert((from, to), costs);
                }
            }
        }
        Self {
            supplies,
            demands,
            routes,
        }
    }

    fn write(&self, desk: &Desk, folder: &str) {
        for (table, header, letter, amounts) in [
            ("sources", "source,supply", 'S', &self.supplies),
            ("destinations", "destination,demand", 'D', &self.demands),
        ] {
            let mut text = format!("{header}\n");
            for (place, amount) in amounts.iter().enumerate() {
                writeln!(text, "{letter}{place},{amount}").unwrap();
            }
            desk.write(&format!("{folder}/{table}.csv"), text);
        }
        let mut text = "from,to,unit cost,fixed cost\n".to_owned();
        for ((from, to), (unit, fixed)) in &self.routes {
            writeln!(text, "S{from},D{to},{unit},{fixed}").unwrap();
        }
        desk.write(&format!("{folder}/routes.csv"), text);
    }

    fn to_ship(&self) -> i32 {
        i32::min(self.supplies.iter().sum(), self.demands.iter().sum())
    }

    /// Takes an amount off both ends of a route, and gives what that costs.
    fn ship(&mut self, (from, to): (usize, usize), amount: i32) -> i32 {
        let (unit, fixed) = self
            .routes
            .remove(&(from, to))
            .expect("a route that is open");
        self.supplies[from] -= amount;
        self.demands[to] -= amount;
        assert!(self.supplies[from] >= 0 && self.demands[to] >= 0);
        amount * unit + amount.min(1) * fixed
    }

    /// Tries every whole amount on every route.
    fn enumerated(&self) -> Option<i32> {
        let Some(&(from, to)) = self.routes.keys().next() else {
            return (self.to_ship() == 0).then_some(0);
        };
        let costs = (0..=self.supplies[from].min(self.demands[to])).filter_map(|amount| {
            let mut rest = self.clone();
            Some(rest.ship((from, to), amount) + rest.enumerated()?)
        });
        costs.min()
    }

    fn solved_by_microlp(&self) -> Option<i32> {
        let mut program = microlp::Problem::new(OptimizationDirection::Minimize);
        let variable = |(&ends, &(unit, _)): (&(usize, usize), &(i32, i32))| {
            (ends, program.add_var(unit.into(), (0.0, f64::INFINITY)))
        };
        let flows: Vec<_> = self.routes.iter().map(variable).collect();
        for (side, amounts) in [&self.supplies, &self.demands].into_iter().enumerate() {
            for (place, &amount) in amounts.iter().enumerate() {
                let own = flows
                    .iter()
                    .filter(|&&((from, to), _)| [from, to][side] == place);
                let terms: Vec<_> = own.map(|&(_, flow)| (flow, 1.0)).collect();
                program.add_constraint(terms, ComparisonOp::Le, amount.into());
            }
        }
        let all: Vec<_> = flows.iter().map(|&(_, flow)| (flow, 1.0)).collect();
        program.add_constraint(all, ComparisonOp::Eq, self.to_ship().into());
        Some(
            program
                .solve()
                .ok()?
                .into_solution()
                .ok()?
                .objective()
                .round() as i32,
        )
    }

    /// The cost of a rule's plan, worked as on paper. The table must be balanced and complete.
    fn worked_by_hand(&self, rule: &str) -> i32 {
        let (mut rest, mut cost) = (self.clone(), 0);
        while rest.to_ship() > 0 {
            let open = rest.routes.iter().map(|(&ends, &(unit, _))| (unit, ends));
            let mut open: Vec<_> = open
                .filter(|&(_, (from, to))| rest.supplies[from].min(rest.demands[to]) > 0)
                .collect();
            if rule != "northwest" {
                open.sort_unstable();
            }
            let (from, to) = if rule == "vogel" {
                vogel_cell(&open)
            } else {
                open[0].1
            };
            cost += rest.ship((from, to), rest.supplies[from].min(rest.demands[to]));
        }
        cost
    }

    /// Checks a trial's plan, cost and shape, and gives its number of loops.
    fn validate(&self, trial: &Record) -> usize {
        let (mut rest, mut cost, mut loops) = (self.clone(), 0, 0);
        let sources = self.supplies.len();
        let mut colours: Vec<usize> = (0..sources + self.demands.len()).collect();
        for shipment in trial["solution"].split(' ') {
            let parts = shipment
                .split(['-', ':'])
                .map(|part| part.trim_start_matches(['S', 'D']));
            let parts: Vec<usize> = parts.map(|part| part.parse().unwrap()).collect();
            assert!(parts[2] > 0, "{trial:?}");
            cost += rest.ship((parts[0], parts[1]), parts[2] as i32);
            let (old, new) = (colours[parts[0]], colours[sources + parts[1]]);
            loops += usize::from(old == new);
            colours
                .iter_mut()
                .filter(|colour| **colour == old)
                .for_each(|colour| *colour = new);
        }
        assert_eq!(
            (rest.to_ship(), f64::from(cost)),
            (0, number(trial, "best")),
            "{trial:?}"
        );
        let is_connected = colours.iter().all(|&colour| colour == colours[0]);
        let remark = &trial["remark"];
        assert!(remark.contains(&format!("{loops} loop")), "{trial:?}");
        assert_eq!(
            remark.contains("forest"),
            !is_connected && loops == 0,
            "{trial:?}"
        );
        assert_eq!(
            remark.contains("not a spanning tree"),
            !is_connected || loops > 0,
            "{trial:?}"
        );
        loops
    }
}

/// `open` holds each cell that is not crossed out, from the cheapest up.
fn vogel_cell(open: &[(i32, (usize, usize))]) -> (usize, usize) {
    let mut lines = BTreeMap::<_, Vec<_>>::new();
    for &(cost, (from, to)) in open {
        for line in [(0, from), (1, to)] {
            lines.entry(line).or_default().push((cost, (from, to)));
        }
    }
    let claim = |line: &&Vec<(i32, _)>| {
        (
            line.get(1).map_or(i32::MIN, |second| line[0].0 - second.0),
            line[0].0,
        )
    };
    lines.values().min_by_key(claim).unwrap()[0].1
}

/// Runs `rows` on 40 random tables. Gives each trial on a feasible one with its number of loops
/// and how far it is above the optimum.
fn run_on_random_tables(
    draw: impl Fn(&mut Xoshiro256PlusPlus) -> Table,
    optimum: impl Fn(&Table) -> Option<i32>,
    rows: &str,
) -> Vec<(Record, usize, f64)> {
    let (desk, mut random) = (Desk::new(), Xoshiro256PlusPlus::seed_from_u64(1));
    let mut tables = BTreeMap::new();
    for name in (0..40).map(|index| format!("table{index}")) {
        let table = draw(&mut random);
        table.write(&desk, &name);
        tables.insert(name, (optimum(&table), table));
    }
    let study =
        "problem,transportation\ninstance,table*\nbudget,2000\nreplicates,1\nconfirmation,0\n";
    let mut results = Vec::new();
    for trial in desk.run(&format!("{study}{rows}")) {
        let (optimum, table) = &tables[&trial["instance"]];
        assert_eq!(trial["feasible"] == "yes", optimum.is_some(), "{trial:?}");
        if let Some(optimum) = optimum {
            let excess = number(&trial, "best") - f64::from(*optimum);
            assert!(excess >= 0.0, "{trial:?}");
            results.push((trial.clone(), table.validate(&trial), excess));
        }
    }
    assert!(results.len() >= 30);
    results
}

#[test]
fn lp_and_local_search_agree_with_another_solver_and_the_rules_give_basic_plans() {
    let draw = |random: &mut _| Table::random(random, 12, 6, 0);
    let rows = format!("{RULES}solver,random\nlocal search,yes\n");
    for (trial, loops, excess) in run_on_random_tables(draw, Table::solved_by_microlp, &rows) {
        assert_eq!(loops, 0, "{trial:?}");
        assert!(
            excess == 0.0 || !["lp", "random"].contains(&&*trial["solver"]),
            "{trial:?}"
        );
    }
}

#[test]
fn with_fixed_costs_search_finds_the_enumerated_optimum_and_lp_claims_nothing() {
    let draw = |random: &mut _| Table::random(random, 3, 4, 40);
    let rows = format!("{RULES}solver,ga\nlocal search,no,yes\nsolver,sa\nsolver,random\n");
    for (trial, _, excess) in run_on_random_tables(draw, Table::enumerated, &rows) {
        match &*trial["solver"] {
            "ga" | "sa" | "random" => assert_eq!(excess, 0.0, "{trial:?}"),
            "lp" => assert!(trial["remark"].contains("only a heuristic"), "{trial:?}"),
            _ => {}
        }
    }
}

#[test]
fn genes_for_amounts_give_true_plans_and_some_have_loops() {
    let draw = |random: &mut _| Table::random(random, 8, 30, 0);
    let rows = "genes,amounts\nsolver,ga\nsolver,sa\nlocal search,no,yes\n";
    let results = run_on_random_tables(draw, Table::solved_by_microlp, rows);
    assert!(results.iter().any(|&(_, loops, _)| loops > 0));
}

#[test]
fn each_rule_costs_what_it_does_on_paper() {
    let draw = |random: &mut Xoshiro256PlusPlus| loop {
        let table = Table::random(random, 7, 9, 0);
        let is_balanced = table.supplies.iter().sum::<i32>() == table.demands.iter().sum::<i32>();
        if is_balanced && table.routes.len() == table.supplies.len() * table.demands.len() {
            return table;
        }
    };
    for rule in ["northwest", "minimum-matrix", "vogel"] {
        let by_hand = |table: &Table| Some(table.worked_by_hand(rule));
        for (trial, _, excess) in run_on_random_tables(draw, by_hand, &format!("solver,{rule}\n")) {
            assert_eq!(excess, 0.0, "{trial:?}");
        }
    }
}

fn run_matrix(matrix: &str, rows: &str) -> Vec<Record> {
    let desk = Desk::new();
    desk.write("mills.csv", matrix);
    desk.run(&format!(
        "problem,transportation\ninstance,mills.csv\nconfirmation,0\n{rows}"
    ))
}

fn column<'a>(trials: &'a [Record], name: &str) -> Vec<&'a str> {
    trials.iter().map(|trial| trial[name].as_str()).collect()
}

/// The SunRay example of Taha's Operations Research: An Introduction, with its answers.
#[test]
fn the_rules_give_the_textbook_answers() {
    let matrix =
        ",W,X,Y,Z,supply\nA,10,2,20,11,15\nB,12,7,9,20,25\nC,4,14,16,18,10\ndemand,5,15,15,15\n";
    let trials = run_matrix(matrix, RULES);
    assert_eq!(column(&trials, "best"), ["520", "475", "475", "435"]);
    assert_eq!(
        trials[0]["solution"],
        "A-W:5 A-X:10 B-X:5 B-Y:15 B-Z:5 C-Z:10"
    );
}

/// By hand: the first difference is column X's 8, so B's one unit goes there and not to Y.
#[test]
fn vogel_looks_past_the_cheapest_route() {
    let trials = run_matrix(",X,Y,supply\nA,10,3,1\nB,2,1,1\ndemand,1,1\n", RULES);
    assert_eq!(column(&trials, "best"), ["11", "11", "5", "5"]);
}

#[test]
fn a_dummy_competes_at_no_cost_or_is_filled_last() {
    let matrix = ",X,supply\nA,1,10\nB,5,10\ndemand,10\n";
    let trials = run_matrix(matrix, "solver,minimum-matrix\ndummy routes,free,last\n");
    assert_eq!(column(&trials, "solution"), ["B-X:10", "A-X:10"]);
}

#[test]
fn a_rule_that_runs_into_a_forbidden_route_goes_round_it() {
    let trials = run_matrix(
        ",X,Y,supply\nA,1,2,0.3\nB,1,x,0.1\ndemand,0.2,0.2\n",
        "solver,northwest\n",
    );
    assert_eq!(trials[0]["solution"], "A-X:0.1 A-Y:0.2 B-X:0.1");
    assert!(trials[0]["remark"].contains("rerouted"));
}

#[test]
fn a_huge_cost_for_a_forbidden_route_does_not_blur_the_optimum() {
    let draw = |random: &mut _| Table::random(random, 10, 4, 0);
    let (desk, mut random) = (Desk::new(), Xoshiro256PlusPlus::seed_from_u64(2));
    let mut optima = BTreeMap::new();
    for name in (0..40).map(|index| format!("table{index}")) {
        let table: Table = draw(&mut random);
        let Some(optimum) = table.solved_by_microlp() else {
            continue;
        };
        table.write(&desk, &name);
        let path = format!("{name}/routes.csv");
        let mut routes = std::fs::read_to_string(desk.path(&path)).unwrap();
        for from in 0..table.supplies.len() {
            for to in (0..table.demands.len()).filter(|&to| !table.routes.contains_key(&(from, to)))
            {
                writeln!(routes, "S{from},D{to},1e30,0").unwrap();
            }
        }
        desk.write(&path, routes);
        optima.insert(name, f64::from(optimum));
    }
    let trials = desk.run("problem,transportation\ninstance,table*\nsolver,lp\n");
    let found = trials
        .iter()
        .map(|trial| (trial["instance"].clone(), number(trial, "best")));
    assert_eq!(found.collect::<BTreeMap<_, _>>(), optima);
}

#[test]
fn a_table_with_no_plan_says_which_demand_cannot_be_met() {
    let desk = Desk::new();
    desk.write(
        "mills.csv",
        ",X,Y,Z,supply\nA,1,2,3,10\nB,x,x,1,50\ndemand,8,7,20\n",
    );
    let checked = desk.check("problem,transportation\ninstance,mills.csv\nsolver,lp\n");
    let said = checked.stdout + &checked.stderr;
    let reason =
        "the demand of X and Y is 15, but routes lead there only from A, whose supply is 10";
    assert!(said.contains(reason), "{said}");
}
