//! The Tuning sheet: the tuned settings, what each contributes, and where its good values lie.

use itertools::Itertools;

use super::{columns, csv_columns};
use crate::analysis::tuning::{
    Contrast, GOOD_CHANCE, LossUnit, Reversal, RoundSummary, TunedSetting, TuningFindings,
};
use crate::report::context::ReportContext;
use crate::report::document::Style::{Count, Figure, Gap, Label, P, Percent};
use crate::report::document::{
    Axis, Block, Mark, Page, Plot, ReportCell, ReportRow, ReportTable, Series, Tab, cells,
};
use crate::report::phrase::{self, capitalised, only_if, percent};
use crate::report::sentences::tuning::{self, convention, yardstick};
use crate::setting::Value;
use crate::study::Spacing;

pub fn page(context: ReportContext) -> Option<Page> {
    let guide = format!(
        "Tuning chose each trial from those before it, so those trials test nothing, and no ANOVA is run on them. Each loss below comes from fresh trials, paired by seed, \
         with one setting put back and the others as tuned. Losses need not add up to the whole gain. Each {} interval stands alone; p allows for the number of settings.",
        phrase::confidence(context.data.alpha)
    );
    let blocks = context
        .findings
        .tunings
        .iter()
        .flat_map(|found| section(context, found));
    Page::new(Tab::Tuning, "Tuned settings", guide, blocks)
}

fn label<'a>(context: ReportContext<'a>, found: &TuningFindings) -> &'a str {
    &context.data.solvers[found.solver].label
}

fn section<'a>(context: ReportContext<'a>, found: &'a TuningFindings) -> Vec<Block<'a>> {
    let mut blocks = vec![Block::Heading(label(context, found).to_owned())];
    let sentences = tuning::findings(context, found)
        .into_iter()
        .chain(tuning::levelling_off(context, found));
    blocks.extend(sentences.map(Block::Text));
    let reading = format!(
        "A loss is {}. {}",
        loss_title(context, found).to_lowercase(),
        convention(found)
    );
    let ranges = format!(
        "By the model that guided tuning, with the other settings as tuned: how often a trial at each value would beat a trial at the tuned one. \
         A value counts as good from {}. This is an estimate, and roughest far from the tuned value, where few trials were made.",
        percent(GOOD_CHANCE)
    );
    let profiles = found
        .settings
        .iter()
        .map(|setting| profile_plot(context, found, setting));
    blocks.extend([
        Block::Text(reading),
        Block::Table(settings_table(context, vec![found]).moving_last(4, 2)),
        Block::plots([
            contribution_plot(context, found),
            progress_plot(context, found),
        ]),
        Block::Subheading("Good ranges".to_owned()),
        Block::Text(ranges),
        Block::plots(profiles),
    ]);
    blocks
}

fn loss_title(context: ReportContext, found: &TuningFindings) -> String {
    match found.unit {
        LossUnit::Result => format!("In mean {}", context.result_noun()),
        unit => format!("In {}", tuning::unit(context, unit)),
    }
}

fn unit_key(unit: LossUnit) -> &'static str {
    match unit {
        LossUnit::Result => "result",
        LossUnit::Gap => "gap points",
        LossUnit::Range => "range points",
        LossUnit::Iterations => "iterations",
        LossUnit::Misses => "success points",
    }
}

/// The loss, the ends of its interval, and p.
fn loss_cells(reversal: Reversal) -> Vec<ReportCell> {
    match reversal {
        Reversal::Tested(it) => cells![it.loss, it.interval.low, it.interval.high, it.p],
        Reversal::Same => cells![0.0, 0.0, 0.0, 1.0],
        Reversal::NotAllowed | Reversal::Untested => vec![ReportCell::Empty; 4],
    }
}

fn verdict(setting: &TunedSetting, alpha: f64) -> &'static str {
    match setting.put_back {
        _ if setting.tuned.is_none() => "does not apply",
        Reversal::Same => "not changed",
        Reversal::NotAllowed => "cannot be put back",
        Reversal::Untested => "not tested",
        Reversal::Tested(it) if it.is_worse(alpha) => "contributes",
        Reversal::Tested(it) if it.is_better(alpha) => "better put back",
        Reversal::Tested(_) => "no clear difference",
    }
}

fn good_values(setting: &TunedSetting) -> String {
    match (&setting.good()[..], &setting.parameter.range) {
        ([low, .., high], Some(_)) => format!("{low} to {high}"),
        (good, _) => good.iter().join(", "),
    }
}

pub fn settings_table<'a>(
    context: ReportContext<'a>,
    tunings: Vec<&'a TuningFindings>,
) -> ReportTable<'a> {
    let columns = columns(&[
        ("solver", "", Label),
        ("setting", "Setting", Label),
        ("loss", "Loss if put back", Figure),
        ("low", "Loss at least", Figure),
        ("high", "Loss at most", Figure),
        ("p", "p", P),
        ("unit", "", Label),
        ("verdict", "Verdict", Label),
        ("tuned", "Tuned", Label),
        ("default", "Put back to", Label),
        ("good", "Good values", Label),
        ("tried", "Tried", Label),
    ]);
    let rows = tunings.into_iter().flat_map(move |found| {
        found.settings.iter().map(move |setting| {
            let (parameter, alpha) = (&setting.parameter, context.data.alpha);
            let tried = parameter
                .range
                .as_ref()
                .map_or_else(|| parameter.levels.iter().join(", "), ToString::to_string);
            let others = cells![
                unit_key(found.unit),
                verdict(setting, alpha),
                setting.tuned.as_ref(),
                &setting.default,
                good_values(setting),
                tried
            ];
            let cells = [
                cells![label(context, found), &parameter.name],
                loss_cells(setting.put_back),
                others,
            ];
            ReportRow::new(
                cells.concat(),
                setting
                    .put_back
                    .tested()
                    .is_some_and(|it| it.is_worse(alpha)),
            )
        })
    });
    ReportTable::new("importance", columns, rows)
}

/// The tuned settings against whole other combinations.
pub fn gains_table(context: ReportContext) -> ReportTable {
    let rows = context.findings.tunings.iter().flat_map(move |found| {
        let yardstick = yardstick(context, found.solver).to_owned();
        let comparisons = [
            Some((yardstick.clone(), "tuned on", found.defaults)),
            found
                .defaults_on_tests
                .map(|it| (yardstick, "test", Reversal::Tested(it))),
            found
                .halfway
                .map(|(spent, it)| (format!("the best after {spent} trials"), "tuned on", it)),
        ];
        comparisons
            .into_iter()
            .flatten()
            .map(move |(other, instances, reversal)| {
                let pairs = reversal.tested().map(|it| it.pairs);
                [
                    cells![label(context, found), other, instances],
                    loss_cells(reversal),
                    cells![unit_key(found.unit), pairs],
                ]
                .concat()
            })
    });
    ReportTable::new(
        "tuning",
        csv_columns("solver,against,instances,gain,low,high,p,unit,pairs"),
        rows,
    )
}

pub fn contribution_plot(context: ReportContext, found: &TuningFindings) -> Option<Plot> {
    const MAX_BARS: usize = 8;
    let tested = found
        .settings
        .iter()
        .filter_map(|it| Some((it.parameter.name.clone(), it.put_back.tested()?)));
    let ranked = tested.sorted_by(|a, b| b.1.loss.total_cmp(&a.1.loss));
    let (names, contrasts): (Vec<String>, Vec<Contrast>) = ranked.take(MAX_BARS).unzip();
    let series = Series::of_values("Loss", Mark::Dots, contrasts.iter().map(|it| Some(it.loss)));
    let series = series.with_bounds(
        contrasts
            .iter()
            .map(|it| Some([it.interval.low, it.interval.high])),
    );
    let title = format!(
        "{}: the loss when one setting is put back",
        label(context, found)
    );
    let y = Axis::new(loss_title(context, found), Figure).including(vec![0.0]);
    Plot::by_category(title, "Setting", names, y, vec![series])
}

fn progress_plot(context: ReportContext, found: &TuningFindings) -> Option<Plot> {
    let is_by_success = matches!(found.unit, LossUnit::Iterations | LossUnit::Misses);
    let (y, value): (_, fn(&RoundSummary) -> Option<f64>) = match is_by_success {
        true => (
            Axis::new("Share of trials solved", Percent).including(vec![0.0, 1.0]),
            |it| it.success_rate,
        ),
        false => (
            Axis::new("Median gap to the target", Gap).including(vec![0.0]),
            |it| it.median_gap,
        ),
    };
    let points = found
        .rounds
        .iter()
        .map(|round| Some([round.trials as f64, value(round)?]));
    let title = format!(
        "{}: each round of tuning, poor tries included",
        label(context, found)
    );
    let series = Series::new(&y.title, Mark::LineWithDots, points);
    Plot::scatter(title, Axis::new("Tuning trials", Count), y, vec![series])
}

fn profile_plot(
    context: ReportContext,
    found: &TuningFindings,
    setting: &TunedSetting,
) -> Option<Plot> {
    let (name, profile) = (&setting.parameter.name, &setting.profile);
    let title = format!("{}: {name}", label(context, found));
    let y = Axis::new("Chance to beat the tuned value", Percent).including(vec![0.0, 0.6]);
    let Some(range) = &setting.parameter.range else {
        let series = Series::of_values("Chance", Mark::Bars, profile.iter().map(|it| Some(it.1)));
        return Plot::by_category(
            title,
            &capitalised(name),
            profile.iter().map(|it| it.0.to_string()).collect(),
            y,
            vec![series],
        );
    };
    let is_flipped = range.spacing == Spacing::LogFromOne;
    let x = |value: &Value| {
        range
            .number(value)
            .map(|it| if is_flipped { 1.0 - it } else { it })
    };
    let points = profile
        .iter()
        .map(|(value, chance)| Some([x(value)?, *chance]));
    let threshold = range
        .ends()
        .into_iter()
        .map(|end| Some([x(&end)?, GOOD_CHANCE]));
    let series = vec![
        Series::new("Estimate", Mark::Line, points),
        Series::new(
            "Tuned",
            Mark::Dots,
            [setting.tuned.as_ref().and_then(x).map(|x| [x, 0.5])],
        ),
        Series::new("Good from here up", Mark::Reference, threshold),
    ];
    let unit = only_if(
        !range.suffix.is_empty(),
        format!(" (as a number{})", range.suffix),
    );
    let axis = capitalised(&format!("{}{name}{unit}", only_if(is_flipped, "1 - ")));
    let axis = Axis::new(axis, Figure).log_if(range.spacing != Spacing::Linear);
    Plot::scatter(title, axis, y, series).filter(|_| !profile.is_empty())
}
