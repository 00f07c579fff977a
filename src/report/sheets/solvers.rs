//! The Solvers sheet: each solver at its recommended settings, against the others.

use super::columns;
use super::combinations::{performance_cells, performance_columns, time_guide};
use crate::analysis::comparison::{Comparison, Entrant, Footing};
use crate::analysis::duel::{DuelTest, Procedure};
use crate::report::document::Style::{self, Count, Figure, Gap, Label, P, Percent};
use crate::report::document::{
    Axis, Block, Column, Mark, Page, Plot, Row, Series, Tab, Table, cells,
};
use crate::report::phrase::{self, capitalised};
use crate::report::sentences::{joined, settings, solvers};
use crate::report::subject::{MOST_SECTIONS, Subject};
use crate::stats::Inestimable;
use crate::words::counted;

pub fn page(subject: Subject) -> Option<Page> {
    let comparisons = &subject.findings.comparisons;
    let instances: Vec<usize> = (0..comparisons.len())
        .filter(|&instance| !comparisons[instance].entrants.is_empty())
        .collect();
    let has_rivals = subject.data.solvers.len() > 1;
    if !has_rivals && subject.results.is_none() {
        return None;
    }
    let mut blocks = overall(subject);
    for &instance in instances.iter().take(MOST_SECTIONS) {
        blocks.extend(
            subject
                .has_several_instances()
                .then(|| Block::Heading(subject.data.instances[instance].name.clone())),
        );
        blocks.extend(section(subject, instance));
    }
    if instances.len() > MOST_SECTIONS {
        let note = format!(
            "The tests on all {} instances are in tables/solver-tests.csv.",
            instances.len()
        );
        blocks.extend([
            Block::Heading("All instances".to_owned()),
            Block::Text(note),
            Block::List(entrants(subject, &instances).hiding(&["successes"])),
        ]);
    }
    let mut guide = "Each solver at its recommended settings. A solver wins if it is clearly ahead of every other in some way and clearly behind in none.".to_owned();
    if subject.data.time.is_some() {
        guide += &format!(" {}", time_guide(subject));
    }
    Page::new(
        Tab::Solvers,
        if has_rivals {
            "Solver against solver"
        } else {
            "The solver at its recommended settings"
        },
        guide,
        blocks,
    )
}

fn overall(subject: Subject) -> Vec<Block> {
    let Some(ranking) = &subject.findings.ranking else {
        return Vec::new();
    };
    let method = "On each instance the solvers are ranked by final result, then by success and speed. A winner needs Friedman's test and a sign test against each rival.";
    vec![
        Block::Heading("Over all instances".to_owned()),
        Block::Text(joined([
            solvers::across_instances(subject, ranking),
            method.to_owned(),
        ])),
        Block::Plots(
            rank_plot(subject)
                .into_iter()
                .chain(gap_plot(subject))
                .collect(),
        ),
        Block::Table(ranks(subject).hiding(&["instances", "friedman_chi_sq", "friedman_p"])),
        Block::Table(ranked_pairs(subject)),
    ]
}

fn section(subject: Subject, instance: usize) -> Vec<Block> {
    let comparison = &subject.findings.comparisons[instance];
    let mut blocks: Vec<Block> = solvers::verdict(subject, comparison)
        .map(Block::Text)
        .into_iter()
        .collect();
    let order = comparison
        .order()
        .into_iter()
        .map(|place| &comparison.entrants[place]);
    blocks.extend(order.flat_map(|entrant| {
        [Block::Text(joined(
            [settings::recommendation(subject, entrant)]
                .into_iter()
                .chain(giving_up(subject, comparison, entrant)),
        ))]
    }));
    blocks.push(Block::Plots(
        solved_plot(subject, instance)
            .into_iter()
            .chain(result_plot(subject, instance))
            .collect(),
    ));
    blocks.push(Block::Table(entrants(subject, &[instance]).hiding(&[
        "settings",
        "successes",
        "rank",
        "sd_result",
        "basis",
    ])));
    if !comparison.duels.is_empty() {
        let reading = "A is the chance that a trial of the first solver beats one of the second. Adjusted p allows for the number of tests, by Holm's method. \
                       A miss or an infeasible result ranks last. Seconds depend on the machine and decide nothing.";
        blocks.extend([
            Block::Subheading("Tests".to_owned()),
            Block::Text(reading.to_owned()),
            Block::Table(tests(subject, &[instance])),
        ]);
    }
    blocks
}

fn giving_up(subject: Subject, comparison: &Comparison, entrant: &Entrant) -> Option<String> {
    let horizon = phrase::result(comparison.horizon);
    (entrant.gave_up > 0).then(|| {
        format!(
            "With {} it stopped early; such a trial counts as unsolved after {horizon} {}.",
            counted(entrant.gave_up, "missed trial"),
            subject.time_noun()
        )
    })
}

fn label<'a>(subject: Subject<'a>, entrant: &Entrant) -> &'a String {
    &subject.part(entrant.group).solver.label
}

fn titled(subject: Subject, instance: usize, title: &str) -> String {
    if subject.has_several_instances() {
        format!("{}: {title}", subject.data.instances[instance].name)
    } else {
        capitalised(title)
    }
}

/// The share of trials solved by each time, as steps.
pub fn solved_plot(subject: Subject, instance: usize) -> Option<Plot> {
    let comparison = &subject.findings.comparisons[instance];
    let start = comparison
        .entrants
        .iter()
        .filter_map(|entrant| Some(entrant.solved.first()?.0))
        .reduce(f64::min)?;
    let steps = |entrant: &Entrant| {
        let (mut points, mut share) = (vec![Some([start, 0.0])], 0.0);
        for &(time, solved) in &entrant.solved {
            points.extend([Some([time, share]), Some([time, solved])]);
            share = solved;
        }
        points.push(Some([comparison.horizon, share]));
        Series::new(label(subject, entrant), Mark::Line, points)
    };
    let is_timed = |entrant: &&Entrant| {
        entrant.footing != Footing::Certain
            && (!entrant.solved.is_empty() || entrant.performance.tally.successes == 0)
    };
    let series = comparison
        .entrants
        .iter()
        .filter(is_timed)
        .map(steps)
        .collect();
    let (x, y) = (
        Axis::new(capitalised(subject.time_noun()), Figure).log_if(true),
        Axis::new("Share of trials solved", Percent).including(vec![0.0, 1.0]),
    );
    Plot::scatter(
        titled(
            subject,
            instance,
            "how soon the best settings reach the target",
        ),
        x,
        y,
        series,
    )
}

/// Each solver's mean result, with its best.
pub fn result_plot(subject: Subject, instance: usize) -> Option<Plot> {
    let (entrants, noun) = (
        &subject.findings.comparisons[instance].entrants,
        subject.result_noun(),
    );
    let series = vec![
        Series::of_values(
            "Mean",
            Mark::Dots,
            entrants
                .iter()
                .map(|entrant| entrant.performance.tally.result.mean()),
        ),
        Series::of_values(
            "Best",
            Mark::Dots,
            entrants.iter().map(|entrant| entrant.performance.best),
        ),
    ];
    let names = entrants
        .iter()
        .map(|entrant| label(subject, entrant).clone())
        .collect();
    let plot = Plot::by_category(
        titled(subject, instance, &format!("{noun} by solver")),
        "Solver",
        names,
        Axis::new(capitalised(noun), Style::Result),
        series,
    );
    plot.filter(|_| entrants.len() > 1)
}

fn ranking_plot(
    subject: Subject,
    title: &str,
    axis: Axis,
    value: fn(&crate::analysis::pooled::Place) -> Option<f64>,
) -> Option<Plot> {
    let places = &subject.findings.ranking.as_ref()?.places;
    let names = places
        .iter()
        .map(|place| subject.data.solvers[place.solver].label.clone())
        .collect();
    let bars = Series::of_values(&axis.title, Mark::Bars, places.iter().map(value));
    Plot::by_category(title, "Solver", names, axis, vec![bars])
}

pub fn rank_plot(subject: Subject) -> Option<Plot> {
    ranking_plot(
        subject,
        "Mean rank over the instances (lower is better)",
        Axis::new("Mean rank", Figure),
        |place| Some(place.mean_rank),
    )
}

pub fn gap_plot(subject: Subject) -> Option<Plot> {
    ranking_plot(
        subject,
        "Mean gap over the instances (lower is better)",
        Axis::new("Gap to the target or the best found", Gap),
        |place| place.mean_gap,
    )
}

fn instance_column(instances: &[usize]) -> Column {
    Column::new(
        "instance",
        if instances.len() > 1 { "Instance" } else { "" },
        Label,
    )
}

pub fn entrants<'a>(subject: Subject<'a>, instances: &[usize]) -> Table<'a> {
    let leading = columns(&[
        ("solver", "Solver", Label),
        ("standing", "Standing", Label),
        ("rank", "Rank", Style::Exact),
        ("settings", "Settings", Label),
        ("basis", "Judged on", Label),
    ]);
    let columns = [
        vec![instance_column(instances)],
        leading,
        performance_columns(subject),
        columns(&[("gap", "Mean gap", Gap)]),
    ]
    .concat();
    let rows = Vec::from(instances).into_iter().flat_map(move |instance| {
        let comparison = &subject.findings.comparisons[instance];
        let ranks = comparison.ranks();
        comparison.order().into_iter().map(move |place| {
            let entrant = &comparison.entrants[place];
            let part = subject.part(entrant.group);
            let basis = match entrant.footing {
                Footing::Confirmed => "confirmation trials",
                Footing::Unchosen => "grid trials",
                Footing::Provisional(_) => "grid trials (provisional)",
                Footing::Certain => "its one run",
            };
            let settings = phrase::settings(part.solver, entrant.combination, None).join(", ");
            let leading = cells![
                &part.instance.name,
                &part.solver.label,
                standing(comparison, place),
                ranks[place],
                settings,
                basis
            ];
            Row::new(
                [
                    leading,
                    performance_cells(subject, &entrant.performance),
                    cells![entrant.gap],
                ]
                .concat(),
                comparison.winner == Some(place),
            )
        })
    });
    Table::new("solvers", columns, rows)
}

fn standing(comparison: &Comparison, place: usize) -> &'static str {
    match (
        comparison.winner == Some(place),
        comparison.unbeaten.contains(&place),
    ) {
        _ if comparison.entrants.len() < 2 => "",
        (true, _) if comparison.is_provisional() => "provisionally ahead",
        (true, _) => "winner",
        (false, true) => "unbeaten",
        (false, false) => "beaten",
    }
}

pub fn tests<'a>(subject: Subject<'a>, instances: &[usize]) -> Table<'a> {
    let others = columns(&[
        ("first", "First", Label),
        ("second", "Second", Label),
        ("criterion", "Compared on", Label),
        ("test", "Test", Label),
        ("p", "p", P),
        ("adjusted_p", "Adjusted p", P),
        ("a", "A", Percent),
        ("ahead", "Clearly ahead", Label),
        ("note", "Note", Label),
    ]);
    let rows = Vec::from(instances).into_iter().flat_map(move |instance| {
        let comparison = &subject.findings.comparisons[instance];
        let name = move |place: usize| label(subject, &comparison.entrants[place]);
        comparison.duels.iter().flat_map(move |duel| {
            duel.tests.iter().map(move |test| {
                let (criterion, p) = (
                    solvers::criterion(subject, test.criterion),
                    test.p.and_then(Result::ok),
                );
                let [first, second] = duel.sides.map(name);
                let cells = cells![
                    &subject.data.instances[instance].name,
                    first,
                    second,
                    criterion,
                    procedure(test),
                    p,
                    test.adjusted_p,
                    test.advantage,
                    test.ahead.map(name),
                    obstacle(test)
                ];
                Row::new(cells, test.ahead.is_some())
            })
        })
    });
    Table::new(
        "solver-tests",
        [vec![instance_column(instances)], others].concat(),
        rows,
    )
}

fn procedure(test: &DuelTest) -> &'static str {
    match test.procedure {
        Procedure::Fisher => "Fisher",
        Procedure::LogRank => "log-rank",
        Procedure::MannWhitney => "Mann-Whitney",
        Procedure::Sign => "sign",
        Procedure::Direct => "none needed",
    }
}

/// In few words, since the column is shared with other tables.
fn obstacle(test: &DuelTest) -> Option<&'static str> {
    Some(match test.p?.err()? {
        Inestimable::AllSuccesses => "no misses",
        Inestimable::NoSuccesses => "no successes",
        Inestimable::NoVariation => "all equal",
        _ => "too few trials",
    })
}

pub fn ranks(subject: Subject) -> Table {
    let columns = columns(&[
        ("solver", "Solver", Label),
        ("mean_rank", "Mean rank", Figure),
        ("wins", "Instances won", Count),
        ("mean_success_rate", "Mean success", Percent),
        ("mean_gap", "Mean gap", Gap),
        ("instances", "Instances", Count),
        ("friedman_chi_sq", "Friedman's chi-square", Figure),
        ("friedman_p", "p", P),
    ]);
    let rows = subject.findings.ranking.iter().flat_map(move |ranking| {
        ranking
            .places
            .iter()
            .enumerate()
            .map(move |(index, place)| {
                let (label, test) = (
                    &subject.data.solvers[place.solver].label,
                    ranking.friedman.ok(),
                );
                let success = subject.data.time.is_some().then_some(place.mean_success);
                let cells = cells![
                    label,
                    place.mean_rank,
                    place.wins,
                    success,
                    place.mean_gap,
                    ranking.instances,
                    test.map(|test| test.statistic),
                    test.map(|test| test.p)
                ];
                Row::new(cells, index == 0 && ranking.has_winner)
            })
    });
    Table::new("ranks", columns, rows)
}

pub fn ranked_pairs(subject: Subject) -> Table {
    let columns = columns(&[
        ("first", "First", Label),
        ("second", "Second", Label),
        ("first_above", "First ranks above on", Count),
        ("second_above", "Second ranks above on", Count),
        ("p", "Sign test p", P),
        ("adjusted_p", "Adjusted p", P),
    ]);
    let rows = subject
        .findings
        .ranking
        .iter()
        .flat_map(|ranking| &ranking.pairs)
        .map(move |pair| {
            let [first, second] = pair
                .solvers
                .map(|solver| &subject.data.solvers[solver].label);
            Row::new(
                cells![
                    first,
                    second,
                    pair.above[0],
                    pair.above[1],
                    pair.p.ok(),
                    pair.adjusted_p.ok()
                ],
                pair.adjusted_p.is_ok_and(|p| p < subject.data.alpha),
            )
        });
    Table::new("rank-tests", columns, rows)
}
