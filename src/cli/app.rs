//! The `app` command: its options, its address, and the wording that it shares with the page.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;

use clap::Args;

use super::output::{self, Printed};
use super::tell;
use crate::app::{self, PageWording, Server};
use crate::error::Error;

#[derive(Args)]
pub struct AppArguments {
    /// The folder of studies, which is made if need be. The page reaches no other
    #[arg(default_value = ".")]
    folder: PathBuf,
    /// The port on 127.0.0.1 [default: any that is free]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the address, and open no browser
    #[arg(long)]
    no_open: bool,
}

pub fn serve(arguments: &AppArguments, interrupt: &AtomicBool) -> Result<Printed, Error> {
    let wording = PageWording {
        plan: output::plan_lines,
        time: output::time_note,
        duration: output::duration,
    };
    let server = Server::bind(&arguments.folder, arguments.port.unwrap_or(0), wording)?;
    let address = server.address();
    let _ = writeln!(io::stdout(), "{address}");
    tell(format_args!(
        "trialbook is working in {}\nOpen the address above in your browser. Keep this window open meanwhile; Ctrl-C ends it.",
        server.folder().display()
    ));
    if !arguments.no_open {
        std::thread::spawn(move || {
            if let Err(error) = app::launch(address.into()) {
                tell(format_args!("warning: no browser could be opened: {error}"));
            }
        });
    }
    server.run(interrupt)?;
    tell("trialbook has stopped. Every finished trial is kept.");
    Ok(Printed::default())
}
