//! A week's roster for a ward: as few agency shifts as can be, and then the nights shared as evenly as can be.

use std::collections::HashMap;

use minlp::{SolveError, minlp};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shift {
    Early,
    Late,
    Night,
}

pub const SHIFTS: [Shift; 3] = [Shift::Early, Shift::Late, Shift::Night];

pub struct Nurse {
    pub name: &'static str,
    pub most_shifts: u32,
    pub days_off: Vec<usize>,
    pub is_senior: bool,
}

minlp! {
    pub model Roster {
        param nurses: Vec<Nurse>;
        param need: HashMap<Shift, u32>;
        param days: usize = 7;
        let staff = 0..nurses.len();

        var works[n in staff, d in 0..days, s: Shift in SHIFTS]: bool;
        var agency[d in 0..days, s: Shift in SHIFTS]: u32 in 0..=2;

        expr on_duty[n in staff, d in 0..days] = sum(works[n, d, s] for s in SHIFTS);
        expr nights[n in staff] = sum(works[n, d, Shift::Night] for d in 0..days);

        minimize sum(agency);
        then minimize max(nights) - min(nights);

        subject to {
            for d in 0..days {
                for s in SHIFTS {
                    cover: sum(works[n, d, s] for n in staff) + agency[d, s] == need[&s];
                }
                lead: sum(on_duty[n, d] for n in staff if nurses[n].is_senior) >= 1;
            }
            for (n, nurse) in nurses.iter().enumerate() {
                contract: sum(on_duty[n, d] for d in 0..days) <= nurse.most_shifts;
                for d in 0..days {
                    once: on_duty[n, d] <= if nurse.days_off.contains(&d) { 0 } else { 1 };
                    rest: if d > 0 && works[n, d - 1, Shift::Night] { !works[n, d, Shift::Early] }
                }
            }
        }
    }
}

pub fn model() -> Roster {
    let nurse = |name, most_shifts, days_off: &[usize], is_senior| Nurse {
        name,
        most_shifts,
        days_off: days_off.into(),
        is_senior,
    };
    let nurses = vec![
        nurse("Amara", 5, &[0], true),
        nurse("Bo", 5, &[5, 6], true),
        nurse("Carlos", 4, &[2], false),
        nurse("Dana", 5, &[], false),
        nurse("Emil", 4, &[5, 6], false),
        nurse("Farah", 4, &[6], false),
    ];
    Roster::new(nurses, [(Shift::Early, 2), (Shift::Late, 1), (Shift::Night, 1)].into())
}

fn main() -> Result<(), SolveError> {
    let ward = model();
    let plan = ward.solve()?;
    for (n, nurse) in ward.nurses.iter().enumerate() {
        print!("{:8}", nurse.name);
        for d in 0..ward.days {
            let shift = SHIFTS.into_iter().find(|&s| plan.works[(n, d, s)]);
            print!("{:7}", shift.map_or("-".into(), |s| format!("{s:?}")));
        }
        println!();
    }
    let objectives = plan.objectives();
    println!("{}: {} from the agency, and nights differ by {}", plan.status(), objectives[0], objectives[1]);
    Ok(())
}
