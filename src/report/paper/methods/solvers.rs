//! Each solver with its fixed settings, its factors and its design.

use itertools::Itertools;

use crate::plan::Results;
use crate::report::phrase::{agreeing, only_if};
use crate::search::Nature;
use crate::setting::Value;
use crate::study::{DesignKind, Parameter, SolverConfig, Spacing, Study, catalogue};
use crate::words::{counted, listed};

pub fn is_outside(config: &SolverConfig) -> bool {
    config.driver().takes_parameters()
}

pub fn all(results: &Results) -> Vec<String> {
    let study = &results.study;
    let each = study
        .configs
        .iter()
        .enumerate()
        .flat_map(|(place, config)| [introduction(study, place), design(config, study)]);
    each.filter(|it| !it.is_empty()).collect()
}

fn unit(config: &SolverConfig, name: &str) -> String {
    let setting = config.settings().iter().find(|it| it.name == name);
    let unit = setting.and_then(|setting| setting.unit);
    unit.map_or(String::new(), |unit| format!(" {unit}"))
}

/// Given or by default, but for those that are unused or have no effect beside the others.
fn fixed_settings<'a>(config: &'a SolverConfig, study: &Study) -> Vec<(&'a str, String)> {
    let given = config.parameters.iter().filter(|it| !it.is_factor());
    let given = given.map(|it| (it.name.as_str(), &it.levels[0]));
    let defaults = config.defaults.iter();
    let defaults = defaults
        .filter(|&(name, value)| config.parameter(name).is_none() && *value != "none".into());
    let has_effect = |&(name, _): &(&str, &Value)| {
        let setting = config.settings().iter().find(|it| it.name == name);
        setting.is_none_or(|it| {
            it.unmet(&|other| config.tried(other), study.has_integers())
                .is_none()
        })
    };
    let text = |(name, value)| (name, format!("{name} = {value}{}", unit(config, name)));
    given.chain(defaults).filter(has_effect).map(text).collect()
}

fn introduction(study: &Study, place: usize) -> String {
    let (config, earlier) = (&study.configs[place], &study.configs[..place]);
    let (label, fixed) = (&config.label, fixed_settings(config, study));
    let names = |settings: &[(&str, String)]| {
        settings
            .iter()
            .map(|it| it.0.to_owned())
            .sorted()
            .collect_vec()
    };
    let is_alike = |other: &&SolverConfig| {
        other.solver == config.solver
            && !is_outside(config)
            && !fixed.is_empty()
            && names(&fixed_settings(other, study)) == names(&fixed)
    };
    if let Some(model) = earlier.iter().find(is_alike) {
        let shared = fixed_settings(model, study);
        let own = fixed
            .iter()
            .filter(|it| !shared.contains(it))
            .map(|it| &it.1)
            .collect_vec();
        let except = only_if(
            !own.is_empty(),
            format!(", but for {}", listed(&own, "and")),
        );
        return format!(
            "The solver \"{label}\" had the method and fixed settings of \"{}\"{except}.",
            model.label
        );
    }
    // The help of a general solver starts with its usual name, before a colon.
    let about = catalogue::solver_called(&config.solver).map_or("", |kind| kind.about);
    let usual = about.split_once(':').filter(|(name, _)| name.len() <= 25);
    let usual = usual.map_or(String::new(), |(name, _)| match name.contains("'s ") {
        true => format!(" ({name})"),
        false => format!(" ({})", name.to_lowercase()),
    });
    let what = match is_outside(config) {
        true => "an outside program".to_owned(),
        false if *label == config.solver => format!("trialbook's own{usual}"),
        false => format!("trialbook's {}{usual}", config.solver),
    };
    let fixed = fixed.into_iter().map(|it| it.1).collect_vec();
    let settings = only_if(
        !fixed.is_empty(),
        format!(", with {}", listed(&fixed, "and")),
    );
    format!("The solver \"{label}\" was {what}{settings}.")
}

fn factor(config: &SolverConfig, parameter: &Parameter) -> String {
    let values = match &parameter.range {
        Some(range) => {
            let scale = match range.spacing {
                Spacing::Linear => "",
                Spacing::Log => " on a log scale",
                Spacing::LogFromOne => " on a log scale of the distance from 1",
            };
            format!("{}{scale}", parameter.levels.iter().join(" to "))
        }
        None => parameter.levels.iter().join(", "),
    };
    let condition = parameter
        .condition
        .as_ref()
        .map(|it| format!("; only if {it}"));
    let (name, unit) = (&parameter.name, unit(config, &parameter.name));
    format!("{name}{unit} ({values}{})", condition.unwrap_or_default())
}

fn design(config: &SolverConfig, study: &Study) -> String {
    let factors = config.factors().map(|it| factor(config, it)).collect_vec();
    let (factors, instances) = (listed(&factors, "and"), study.training().len());
    let on = match instances {
        1 => "",
        _ if instances < study.instances.len() => " on each instance that was not held out",
        _ => " on each instance",
    };
    if let Some(tuning) = &config.tuning {
        let forbidden = tuning
            .forbidden
            .iter()
            .map(ToString::to_string)
            .collect_vec();
        let forbidden = only_if(
            !forbidden.is_empty(),
            format!(", never with {}", forbidden.join(" or with ")),
        );
        let trials = counted(tuning.trials as usize, "trial");
        return format!("It was given {trials} in all for tuning {factors}{forbidden}.");
    }
    let runs = match config.nature {
        Nature::Stochastic => counted(study.replicates as usize, "replicate"),
        Nature::Deterministic | Nature::Exact => "one trial".to_owned(),
    };
    if factors.is_empty() {
        let reason = only_if(
            config.nature != Nature::Stochastic,
            ", since it uses no random numbers",
        );
        return format!("It was given {runs}{on}{reason}.");
    }
    let name = match &config.table {
        None => "a full factorial design".to_owned(),
        Some(_) if config.design == DesignKind::Listed => "a design listed by hand".to_owned(),
        Some(table) if config.design == DesignKind::Taguchi => {
            format!("a Taguchi design, {}", table.name)
        }
        Some(table) if table.generators.is_empty() => table.name.clone(),
        Some(table) => format!(
            "{}, generated by {}",
            table.name,
            listed(&table.generators, "and")
        ),
    };
    let size = counted(config.size(), "combination");
    let subject = agreeing(config.factors().count(), "factor was", "factors were");
    format!("Its {subject} {factors}, in {name}: {size}, with {runs} of each{on}.")
}
