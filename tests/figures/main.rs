//! report.html and `export --format paper`.

mod agreement;
#[path = "../common/mod.rs"]
mod common;
mod markup;
mod methods;
mod page;
mod paper;
#[path = "../workbook/mod.rs"]
mod workbook;

use std::fs;

use common::{Desk, Finished, on_garver};

/// Names that would be markup, or a command, if they were not escaped.
const HOSTILE: [&str; 5] = [
    "</title></svg><script>alert(1)</script>",
    "a & b \"c\" 'd' ]]> <img src=x onerror=alert(2)>",
    r"[x] \input{nothing} 5% $a_b^2$ #1 ~ }{ \\ --",
    "*中文 שלום Жук αβ é\u{202e}\u{1}x",
    "unbroken_unbroken_unbroken_unbroken_unbroken_unbroken_unbroken_unbroken_unbroken_unbroken",
];

fn two_solvers() -> String {
    on_garver(
        "target,200\nbudget,1500\nreplicates,4\nconfirmation,12\n\
         solver,ga\npopulation,10,30\nmutation,0.02,0.1\nsolver,sa\ncooling rate,0.5,0.8\n",
    )
}

fn three_instances() -> &'static str {
    "problem,function\nfunction,sphere,rastrigin,ackley\ndimensions,2\ntolerance,0.01\nbudget,600\n\
     replicates,3\nconfirmation,6\nsolver,ga\npopulation,10,20\nsolver,sa\nsolver,random\n"
}

fn hostile_study() -> String {
    let block = |name: &str| {
        let label = name.replace('"', "\"\"");
        format!("solver,ga\nlabel,\"{label}\"\npopulation,10,20\n")
    };
    let blocks = HOSTILE.map(block).concat();
    on_garver(&format!(
        "target,200\nbudget,600\nreplicates,4\nconfirmation,6\n{blocks}"
    ))
}

fn ran(study: &str) -> Desk {
    let desk = Desk::new();
    desk.run(study);
    desk
}

fn export(desk: &Desk) -> Finished {
    desk.trialbook(&["export", "out", "--format", "paper"])
}

fn text_of(desk: &Desk, file: &str) -> String {
    fs::read_to_string(desk.path(file)).unwrap()
}
