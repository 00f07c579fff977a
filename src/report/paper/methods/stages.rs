//! The trials that chose and tested each solver's settings, as far as they have run.

use itertools::Itertools;

use super::solvers::is_outside;
use crate::plan::{Completion, Results, Stage, Status, Trial};
use crate::report::context::ReportContext;
use crate::report::phrase::{agreeing, only_if};
use crate::search::Nature;
use crate::words::{counted, listed};

fn trials_in(results: &Results, stage: Stage) -> impl Iterator<Item = &Trial> + Clone {
    let is_kept = move |it: &&Trial| it.status != Status::Failed || stage.counts_failures();
    results
        .trials
        .iter()
        .filter(move |it| it.stage == stage)
        .filter(is_kept)
}

/// What a reader must know first: that trials are missing, or failed.
pub fn gaps(results: &Results) -> Vec<String> {
    let (completion, mut sentences) = (Completion::of(results), Vec::new());
    if let Some(missing) = &completion.missing {
        sentences.push(format!(
            "These results are partial: {} of the {} stage had not run, nor had any later stage. The designs below are as planned.",
            counted(missing.numbers.len(), "trial"),
            missing.stage.name()
        ));
    }
    let failed = completion.failed.len();
    if failed > 0 {
        let (trials, verb) = (counted(failed, "trial"), agreeing(failed, "was", "were"));
        sentences.push(format!(
            "{trials} failed, and {verb} left out of the analysis."
        ));
    }
    sentences
}

pub fn all(context: ReportContext, results: &Results) -> Vec<String> {
    let each = [
        tuning(results),
        run_off(results),
        choices(context, results),
        confirmation(results),
        ablation(results),
    ];
    each.into_iter().flatten().collect()
}

fn tuning(results: &Results) -> Option<String> {
    trials_in(results, Stage::Tuning).next()?;
    Some("Tuning began with a Latin hypercube, and chose its later rounds mostly by Thompson sampling from a Gaussian process fitted to the earlier trials.".to_owned())
}

fn run_off(results: &Results) -> Option<String> {
    let configs = results.study.configs.iter().enumerate();
    let each = configs.filter_map(|(place, config)| {
        let own = trials_in(results, Stage::RunOff).filter(|it| it.config == place);
        let field = own.clone().map(|it| it.combination).unique().count();
        let (field, trials) = (
            counted(field, "combination"),
            Some(own.count()).filter(|&it| it > 0)?,
        );
        Some(format!(
            "{field} of \"{}\" in {}",
            config.label,
            counted(trials, "trial")
        ))
    });
    let each = Some(each.collect_vec()).filter(|it| !it.is_empty())?;
    Some(format!(
        "The most promising combinations then met in a run-off by sequential halving: {}.",
        listed(&each, "and")
    ))
}

fn choices(context: ReportContext, results: &Results) -> Option<String> {
    let study = &results.study;
    let is_settled =
        results.missing == 0 || trials_in(results, Stage::Confirmation).next().is_some();
    let varied = study.configs.iter().enumerate();
    let varied = varied.filter(|(_, config)| is_settled && config.factors().next().is_some());
    let each = varied.filter_map(|(place, config)| {
        let chosen = results.instances.iter().map(|it| it.chosen[place]);
        let settings = match chosen.flatten().dedup().collect_vec()[..] {
            [] => return None,
            [only] => listed(&context.settings(place, Some(only)), "and"),
            _ => "a combination for each instance".to_owned(),
        };
        Some(format!("for \"{}\", {settings}", config.label))
    });
    let each = Some(each.collect_vec()).filter(|it| !it.is_empty())?;
    Some(format!("The settings chosen were, {}.", each.join("; ")))
}

fn confirmation(results: &Results) -> Option<String> {
    let study = &results.study;
    let is_random = |trial: &&Trial| study.configs[trial.config].nature == Nature::Stochastic;
    let own = trials_in(results, Stage::Confirmation).filter(is_random);
    let sizes = own.counts_by(|it| (it.config, it.instance));
    let searches = study
        .configs
        .iter()
        .filter(|it| it.nature == Nature::Stochastic)
        .count();
    let size = *sizes.values().next()?;
    let is_even = sizes.len() == searches * study.instances.len() && sizes.values().all_equal();
    let subject = match searches {
        _ if searches < study.configs.len() => "Each stochastic solver",
        1 => "The solver",
        _ => "Each solver",
    };
    let role = "which had new seeds and no part in any choice of settings";
    Some(match is_even {
        true => format!(
            "{subject} was then run in {}{}, {role}.",
            counted(size, "confirmation trial"),
            only_if(study.instances.len() > 1, " on each instance")
        ),
        false => format!(
            "In all there were {}, {role}.",
            counted(sizes.values().sum(), "confirmation trial")
        ),
    })
}

fn ablation(results: &Results) -> Option<String> {
    let trials = Some(trials_in(results, Stage::Ablation).count()).filter(|&it| it > 0)?;
    Some(format!(
        "Another {}, on the seeds of the confirmation trials, ran variants of the tuned settings, to measure what tuning had gained.",
        counted(trials, "trial")
    ))
}

pub fn seeds(results: &Results) -> Vec<String> {
    let study = &results.study;
    let total = format!(
        "The study had {} in all.",
        counted(results.trials.len(), "trial")
    );
    if study
        .configs
        .iter()
        .all(|it| it.nature != Nature::Stochastic)
    {
        return vec![total];
    }
    let batches = results.rounds.iter().flat_map(|round| &round.batches);
    let shared = batches
        .filter(|it| it.shares_seeds && it.replicates > 0)
        .map(|it| it.stage.name());
    let shared = shared.unique().collect_vec();
    let sharing = format!(
        " In the {} {}, the settings were left out of it, so that a solver's combinations could share seeds.",
        listed(&shared, "and"),
        agreeing(shared.len(), "stage", "stages")
    );
    let passed = study.configs.iter().any(is_outside);
    vec![
        total,
        format!(
            "The master seed was {}. A trial's seed was derived from its replicate number and a hash of the master seed, the instance, the solver, the stage and the settings.{}{}",
            study.seed,
            only_if(!shared.is_empty(), sharing),
            only_if(
                passed,
                " An outside program depends on that seed only as far as it uses it."
            )
        ),
    ]
}
