//! The command line.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::RangedU64ValueParser;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};

use super::console;
use crate::analysis::RowFilter;
use crate::run::Shard;
use crate::table::absolute_path;
use crate::workflow;

/// Slurm's default cap on the index of an array task.
const MAX_SHARDS: u64 = 1000;
pub const MAX_THREADS: u64 = 4096;
pub const DEFAULT_ALPHA: f64 = 0.05;
const FOR_A_TABLE: &str = "For a table";
const AFTER_HELP: &str =
    "To begin: trialbook new study.xlsx, then trialbook run study.xlsx. Or: trialbook app.
\"trialbook STUDY\" is short for \"trialbook run STUDY\".";

/// Replicated GA and simulated annealing trials: a study sheet in, an Excel report out.
#[derive(Parser)]
#[command(name = "trialbook", version, after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Action,
}

#[derive(Subcommand)]
pub enum Action {
    /// Work in a page in your browser: start, check and run studies, and read their reports
    App(super::app::AppArguments),
    /// Write a study that runs as it is, ready to fill in
    New {
        /// The file to write, ending in .xlsx or .csv. It is never overwritten
        file: PathBuf,
        /// transmission, transportation, prize-tree, hop-tree, load-tour, steiner, function or model
        #[arg(long, default_value = "transmission")]
        problem: String,
        /// Study the Excel Solver model that is saved in this workbook
        #[arg(long, value_name = "BOOK[#SHEET]")]
        model: Option<String>,
        /// With tune, the study has ranges and not levels, and tunes ga and sa with equal effort
        #[arg(long, default_value = "full", value_parser = ["full", "tune"])]
        design: String,
        /// Bring over an irace scenario, as a study that tunes its runner
        #[arg(long, value_name = "SCENARIO", conflicts_with_all = ["problem", "model"])]
        irace: Option<PathBuf>,
    },
    /// Show how a study is understood and how many trials it makes, without running it
    Check {
        /// A workbook or CSV file
        study: PathBuf,
    },
    /// Run a study's trials and write its report. Trials already in the folder are reused
    Run {
        /// A workbook or CSV file
        study: PathBuf,
        /// The results folder [default: results/STUDY]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// Run only share K of N of the grid, or of a round of tuning, and write no report
        #[arg(long, value_name = "K/N", conflicts_with = "open")]
        shard: Option<Shard>,
        /// Set by submit, so that editing the sheet does not change jobs that are waiting
        #[arg(long, hide = true)]
        as_submitted: Option<String>,
        /// Reuse no stored trial
        #[arg(long, conflicts_with = "shard")]
        fresh: bool,
        #[command(flatten)]
        work: RunOptions,
    },
    /// Find the best plan of a workbook's Solver model, and write it into a copy of the workbook
    Solve(super::solve::SolveArguments),
    /// Rebuild a results folder's report, or analyse a table of results made elsewhere
    #[command(alias = "analyse")]
    Analyze(Analyze),
    /// Run one trial again, and show its progress and solution
    Replay {
        /// A results folder
        dir: PathBuf,
        /// The trial's number in trials.csv
        trial: usize,
        #[command(flatten)]
        permission: Permission,
    },
    /// Show how far a study is, and which trials are missing
    Status {
        /// A results folder
        dir: PathBuf,
    },
    /// Run a study on a Slurm cluster
    Submit {
        /// A workbook or CSV file
        study: PathBuf,
        /// How many array tasks share the grid
        #[arg(long, value_name = "N", value_parser = from_one_to(MAX_SHARDS))]
        shards: usize,
        /// The results folder, which every node must see [default: results/STUDY]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        /// Return only when the last job has ended
        #[arg(long)]
        wait: bool,
        /// Print the jobs, and submit and write nothing
        #[arg(long)]
        dry_run: bool,
        /// Reuse no stored trial
        #[arg(long)]
        fresh: bool,
        #[command(flatten)]
        permission: Permission,
        /// Options for sbatch, such as --time=2:00:00 --cpus-per-task=8. --array=%4 runs four tasks at a time
        #[arg(last = true)]
        sbatch_options: Vec<String>,
    },
    /// After all shards: run the confirmation trials and write the report
    Finish {
        /// The results folder that the shards shared
        dir: PathBuf,
        #[arg(long, hide = true)]
        as_submitted: Option<String>,
        #[command(flatten)]
        work: RunOptions,
    },
    /// Join the results folders of shards that ran on different machines, then finish
    Merge {
        /// Results folders of one study
        #[arg(required = true)]
        dirs: Vec<PathBuf>,
        /// The folder to join them in
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
        #[command(flatten)]
        work: RunOptions,
    },
    /// Write a results folder's trials in another tool's format, inside that folder
    Export {
        /// A results folder
        dir: PathBuf,
        /// The format to write
        #[arg(long)]
        format: ExportFormat,
    },
    /// For the tuning benchmark: answer each line of input with one trial's result
    #[command(hide = true)]
    Evaluate { study: PathBuf },
    /// Print the script that makes a shell complete trialbook's commands
    Completions {
        /// The shell to write it for
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum ExportFormat {
    /// For IOHanalyzer and iohinspector
    Iohprofiler,
    /// The trials and every table as one workbook, which opens rightly in any locale
    Xlsx,
    /// Figures as SVG, PDF and PNG, tables as LaTeX, and a methods paragraph
    Paper,
}

#[derive(Args)]
pub struct Permission {
    /// Let the study start the programs that its command blocks name
    #[arg(long)]
    pub allow_command: bool,
}

#[derive(Args)]
pub struct RunOptions {
    /// How many trials run at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = from_one_to(MAX_THREADS))]
    pub threads: Option<usize>,
    /// Open the report when it is written
    #[arg(long)]
    pub open: bool,
    #[command(flatten)]
    pub permission: Permission,
}

#[derive(Args)]
pub struct Analyze {
    /// A results folder, or a CSV file or workbook with one row for each run
    #[arg(value_name = "DIR|TABLE")]
    pub input: PathBuf,
    /// Where the report goes [default: DIR itself, or results/TABLE]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Open the report when it is written
    #[arg(long)]
    pub open: bool,
    /// How many threads the analysis may use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = from_one_to(MAX_THREADS))]
    pub threads: Option<usize>,
    #[command(flatten, next_help_heading = FOR_A_TABLE)]
    pub table: TableOptions,
}

#[derive(Args)]
pub struct TableOptions {
    /// The column that was measured, or A,B,C for replicates in columns. Without it, the table's columns are shown
    #[arg(long, value_name = "COL")]
    pub response: Option<String>,
    /// The columns that each hold one solver's results, in place of --response and --solver
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub solver_columns: Vec<String>,
    /// The columns that were varied
    #[arg(
        long,
        value_name = "A,B",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    pub factors: Vec<String>,
    /// Analyse the logarithm of the response
    #[arg(long)]
    pub log: bool,
    /// The column that says whether a run reached its target; the others are censored
    #[arg(long, value_name = "COL")]
    pub reached: Option<String>,
    /// The column that names the solver
    #[arg(long, value_name = "COL")]
    pub solver: Option<String>,
    /// The column that names the instance; instances are analysed apart
    #[arg(long, value_name = "COL")]
    pub instance: Option<String>,
    /// The column that pairs the rows, such as a seed that all settings share
    #[arg(long, value_name = "COL")]
    pub block: Option<String>,
    /// Keep only these rows; COL!=VALUE leaves them out. It may be repeated
    #[arg(long = "where", value_name = "COL=VALUE")]
    pub filters: Vec<RowFilter>,
    /// Fit a quadratic surface to the factors that are numbers
    #[arg(long)]
    pub surface: bool,
    /// Give Taguchi's response tables, even for a full grid
    #[arg(long, conflicts_with = "surface")]
    pub taguchi: bool,
    /// Higher responses are better
    #[arg(long, alias = "maximize")]
    pub maximise: bool,
    /// The sheet that holds the table [default: the first]
    #[arg(long)]
    pub sheet: Option<String>,
    /// The significance level
    #[arg(long, default_value_t = DEFAULT_ALPHA, value_parser = significance)]
    pub alpha: f64,
}

pub fn from_one_to(max: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=max)
}

fn significance(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|&alpha| alpha > 0.0 && alpha < 1.0)
        .ok_or("alpha must be above 0 and below 1")
}

/// The lines of a shell's completion script.
pub fn completions(shell: clap_complete::Shell) -> Vec<String> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "trialbook", &mut script);
    let mut script = String::from_utf8_lossy(&script).into_owned();
    // PowerShell allows `using` only at the top of a file, and this may be added to a profile.
    for (start, namespace) in [("CompletionResult", ""), ("StringConstant", "Language.")] {
        script = script.replace(
            &format!("[{start}"),
            &format!("[System.Management.Automation.{namespace}{start}"),
        );
    }
    let lines = script
        .lines()
        .filter(|line| !line.starts_with("using namespace"));
    lines.map(str::to_owned).collect()
}

/// The command line, and whether it was a study alone. With a console of its own, the program was
/// double-clicked or something was dropped on it, and its working folder means nothing.
pub fn expanded(mut words: Vec<OsString>, has_own_console: bool) -> (Vec<OsString>, bool) {
    let is_study = |word: &OsString| {
        let is_option = word.to_string_lossy().starts_with('-');
        !is_option
            && Arguments::command().find_subcommand(word).is_none()
            && (Path::new(word).extension().is_some() || Path::new(word).is_file())
    };
    let is_short = words.get(1).is_some_and(is_study);
    let is_study_alone = is_short && words.len() == 2;
    match &words[..] {
        [_] if has_own_console => words.extend(["app".into(), console::usual_folder().into()]),
        [_, folder]
            if has_own_console && Path::new(folder).is_absolute() && Path::new(folder).is_dir() =>
        {
            words.insert(1, "app".into());
            return (words, false);
        }
        [_, study] if has_own_console && is_short => {
            let study = absolute_path(Path::new(study)).unwrap_or(study.into());
            let out = workflow::results_beside(&study);
            words.extend(["--out".into(), out.into(), "--open".into()]);
        }
        _ => {}
    }
    if is_short {
        words.insert(1, "run".into());
    }
    (words, is_study_alone)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after_the_name(typed: &[&Path], has_own_console: bool) -> Vec<PathBuf> {
        let words = ["trialbook".into()]
            .into_iter()
            .chain(typed.iter().map(Into::into));
        let (words, _) = expanded(words.collect(), has_own_console);
        words[1..].iter().map(PathBuf::from).collect()
    }

    #[test]
    fn only_a_double_click_starts_the_app() {
        assert_eq!(after_the_name(&[], false), [] as [PathBuf; 0]);
        let clicked = after_the_name(&[], true);
        assert!(clicked[0] == Path::new("app") && clicked[1].ends_with("trialbook"));
    }

    #[test]
    fn only_a_dropped_sheet_gets_its_results_beside_it() {
        let folder = tempfile::tempdir().unwrap();
        let (study, out) = (
            folder.path().join("a b.xlsx"),
            folder.path().join("results/a b"),
        );
        let [run, app, to, open] = ["run", "app", "--out", "--open"].map(Path::new);
        assert_eq!(after_the_name(&[&study], false), [run, &study]);
        assert_eq!(
            after_the_name(&[&study], true),
            [run, &study, to, &out, open]
        );
        assert_eq!(after_the_name(&[run, &study], true), [run, &study]);
        assert_eq!(after_the_name(&[folder.path()], true), [app, folder.path()]);
    }
}
