//! Prints what the search reaches on each .nl file in a fixed count of work, which is the same on any machine.
//!
//! Equal output before and after a change shows that the change altered no decision:
//! `cargo run --release -p minlp-core --example fingerprint -- 100000000 FILE...`

use std::error::Error;

use minlp_core::base::budget::Budget;
use minlp_core::model::nl::NlFile;
use minlp_core::search::{self, Settings};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let work: u64 = arguments.next().ok_or("give a count of work, then the files")?.parse()?;
    for path in arguments.map(std::path::PathBuf::from) {
        let problem = NlFile::read(&path)?.problem;
        let mut budget = Budget::unlimited();
        let findings = budget.within(work, |budget| search::run(&problem, &Settings::default(), budget));
        let name = path.file_stem().unwrap_or_default().display();
        let objective = findings.solutions.first().map_or(f64::NAN, |best| best.objective);
        println!(
            "{name} {:?} {objective} {} {}",
            findings.ending,
            findings.bound.unwrap_or(f64::NAN),
            budget.used()
        );
    }
    Ok(())
}
