//! The public transmission instances and their optima.

mod common;
mod power_flow;

use common::{Desk, number, read_csv, shared};

#[test]
#[ignore = "needs ../shared"]
fn the_search_finds_each_proved_optimum_and_nothing_below_it() {
    let optima = read_csv(&shared("data/transmission/optima.csv"));
    let proved: Vec<_> = optima
        .iter()
        .filter(|row| row["kind"] == "optimal")
        .collect();
    assert_eq!(proved.len(), 4);
    for row in proved {
        let (instance, optimum) = (
            shared("data/transmission").join(&row["instance"]),
            number(row, "value"),
        );
        let settings = format!("target,{optimum}\nbudget,30000\nreplicates,4\nconfirmation,0");
        let trials = Desk::new().run(&format!("problem,transmission\ninstance,{}\n{settings}\nsolver,ga\nmutation,0.011\nlocal search,no,yes\nsolver,sa\ncooling rate,0.97\n", instance.display()));
        power_flow::check_trials(&instance, &trials);
        let costs = trials
            .iter()
            .filter(|trial| trial["feasible"] == "yes")
            .map(|trial| number(trial, "best"));
        assert_eq!(
            costs.fold(f64::INFINITY, f64::min),
            optimum,
            "{}",
            row["instance"]
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn plans_for_the_93_bus_system_pass_the_independent_check() {
    let instance = shared("data/transmission/colombia93");
    let study = format!(
        "problem,transmission\ninstance,{}\nbudget,20000\nreplicates,2\nconfirmation,0\nsolver,ga\nlocal search,no,yes\n",
        instance.display()
    );
    let trials = Desk::new().run(&study);
    power_flow::check_trials(&instance, &trials);
    assert!(trials.iter().any(|trial| trial["feasible"] == "yes"));
}
