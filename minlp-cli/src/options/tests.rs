use std::time::Instant;

use fastrand::Rng;
use minlp_core::penalty::Penalty;

use super::*;

fn parse(environment: &str, arguments: &[&str]) -> Result<Request, String> {
    Request::parse(environment, &arguments.iter().map(ToString::to_string).collect::<Vec<_>>())
}

fn assert_sets(environment: &str, arguments: &[&str], expected: Options) {
    assert_eq!(format!("{:?}", parse(environment, arguments).unwrap().solver), format!("{expected:?}"));
}

#[test]
fn every_option_reaches_the_solver() {
    let all = "threads=2 seed=7 method=local gap=0.5 absolute_gap=0 objective_target=-3e2 tolerance=1e-7 \
               penalty=q6:p=2,t=0.1 disable=tabu,tree time_limit=1.5 duals=False conflict_time=9";
    let expected = (Options::default().threads(2).seed(7).method(Method::Local))
        .gap(0.5)
        .absolute_gap(0.0)
        .objective_target(-300.0)
        .tolerance(1e-7)
        .conflict_time(Duration::from_secs(9))
        .penalty(Penalty::Q6 { p: 2.0, t: 0.1 })
        .disable(Part::Tabu)
        .disable(Part::Tree);
    assert_sets(all, &[], expected.clone());
    assert_sets("", &all.split(' ').collect::<Vec<_>>(), expected);
    let request = parse(all, &[]).unwrap();
    assert_eq!((request.time_limit, request.duals), (Some(Duration::from_millis(1500)), false));
    assert_eq!(parse("time_limit=Inf", &[]).unwrap().time_limit, None);
}

#[test]
fn arguments_win_and_repeats_are_fine() {
    let expected = Options::default().seed(3).threads(2).disable(Part::Tree);
    assert_sets("seed=1 threads=2 disable=tabu", &["seed=2", "seed=3", "disable=tree"], expected);
}

#[test]
fn takes_the_spellings_of_pyomo_jump_and_ampl() {
    let expected = Options::default().seed(4).method(Method::Local).disable(Part::Tabu).disable(Part::Tree);
    assert_sets(" seed 4\tmethod = 'local'\r\ndisable=\"tabu, tree\" ", &[], expected.clone());
    assert_sets("", &["seed=4.0", "method=\"local\"", "disable=tabu, tree"], expected);
}

#[test]
fn one_argument_may_hold_several_options() {
    let expected = Options::default().seed(4).gap(0.5).disable(Part::Tabu).disable(Part::Tree);
    let expected = expected.penalty(Penalty::Q6 { p: 2.0, t: 0.1 });
    assert_sets("", &["seed=4 disable=tabu , tree gap 0.5", "penalty=q6:p=2,t=0.1"], expected.clone());
    assert_sets("", &["seed = 4  disable='tabu, tree' penalty=q6:p=2,t=0.1 gap=0.5"], expected);
    assert_sets("disable=tree", &["disable="], Options::default());
}

#[test]
fn takes_what_other_solvers_call_the_same_thing() {
    let expected = Options::default().gap(0.5).absolute_gap(2.0).seed(3).threads(2).tolerance(1e-7);
    assert_sets("mipgap=0.5 mipgapabs=2 random_seed=3 Threads=2 feastol=1e-7", &[], expected.clone());
    assert_sets(
        "gap=9",
        &["MIPGap=0.5", "mip_abs_gap=2", "Seed=3 tech:threads=2 FeasibilityTol=1e-7"],
        expected,
    );
    for key in ["timelimit", "TimeLimit", "timelim", "limits/time", "max_wall_time"] {
        let request = parse("time_limit=9", &[&format!("{key}=2")]).unwrap();
        assert_eq!(request.time_limit, Some(Duration::from_secs(2)), "{key}");
    }
    let levels = ["0", "false", "1", "True", "5"].map(|level| parse("", &[&format!("outlev={level}")]));
    assert_eq!(levels.map(|request| request.unwrap().prints_log), [false, false, true, true, true]);
}

#[test]
fn a_fault_names_its_cause() {
    for (argument, expected) in [
        ("max_cpu_time=3", "unknown option `max_cpu_time`: the nearest is `time_limit`"),
        ("print_level=3", "the nearest is `outlev`"),
        ("start=best.txt", "unknown option `start`: the program has the flag `--start`"),
        ("mipgapp=3", "the nearest is `gap`"),
        ("seed=1 sead=3", "unknown option `sead`: the nearest is `seed`"),
        ("wantsol=16", "wantsol=16: expected a whole number from 0 to 15"),
        ("Thread=3", "the nearest is `threads`"),
        ("absolut_gap=3", "the nearest is `absolute_gap`"),
        ("seed", "expected key=value, found `seed`"),
        ("seed=-1", "seed=-1: expected a whole number"),
        ("time_limit=-1", "time_limit=-1: expected seconds"),
        ("time_limit=nan", "time_limit=nan: expected seconds"),
        ("gap=0,5", "gap=0,5: expected a number"),
        ("gap=-1", "gap"),
        ("threads=0", "threads"),
        ("method=best", "expected one of auto, exact_penalty, local"),
        ("disable=tabu,trees", "expected one of presolve, "),
        ("penalty=q12", "penalty=q12: "),
    ] {
        let message = parse("", &[argument]).unwrap_err();
        assert!(message.contains(expected), "{argument}: {message}");
    }
    assert_eq!(parse("gap=1 seed", &[]).unwrap_err(), "`seed` has no value in minlp_options");
    assert_eq!(parse("method='local", &[]).unwrap_err(), "`method` has an unclosed quote in minlp_options");
}

const QUICK_ROUNDS: u64 = 20_000;

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "0", "1", "2", "0.25", "-", ".", "e", "1e308", "1e-320", "inf", "nan", "18446744073709551615", "true", "auto",
    "tabu", "q5", "q6", "q11", ":", "p=", "t=", ",", "=", " ", "\t", "\"", "'", "\u{e9}", "\u{2003}", "\u{1b}",
];

fn random_option(random: &mut Rng) -> String {
    let mut option = format!("{}=", KNOWN[random.usize(..KNOWN.len())].0);
    for _ in 0..[1, 1, 1, 2, 3, 8][random.usize(..6)] {
        option += PIECES[random.usize(..PIECES.len())];
    }
    if random.u8(..8) == 0 {
        let letters = option.chars().map(|letter| if random.u8(..8) == 0 { random.char(..) } else { letter });
        return letters.collect::<String>().repeat(random.usize(1..40));
    }
    option
}

/// `MINLP_FUZZ_SECONDS` makes the run longer.
#[test]
fn random_options_never_panic() {
    let seconds = std::env::var("MINLP_FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    let end = Instant::now() + Duration::from_secs(seconds);
    let (mut tried, mut taken) = (0, 0);
    while tried < QUICK_ROUNDS || Instant::now() < end {
        let random = &mut Rng::with_seed(tried);
        let mut options: Vec<String> = (0..random.usize(1..4)).map(|_| random_option(random)).collect();
        let environment = options.split_off(random.usize(..=options.len())).join(" ");
        let parsed = std::panic::catch_unwind(|| Request::parse(&environment, &options).is_ok());
        taken += u64::from(parsed.unwrap_or_else(|_| panic!("with {environment:?} and {options:?}")));
        tried += 1;
    }
    println!("{taken} of {tried} lists of options were taken");
    assert!((tried / 50..tried / 2).contains(&taken), "the lists must try both taking and refusal");
}
