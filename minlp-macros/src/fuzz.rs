//! Seeded mutations of whole models, and models past each limit. All must expand without a panic.

use std::time::{Duration, Instant};

use fastrand::Rng;
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;

use crate::tokens::{children, stream};

/// Half of what the compiler gives a macro.
const STACK: usize = 4 << 20;
/// No byte of a model may give more bytes of code than this.
const MOST_GROWTH: usize = 300;

const HEADER: &str = "#[derive(Default)] pub model M<'a, T: Copy, const N: usize> where T: Sized";
const DECLARATIONS: &str = "
    param price: &'a [T; N]; param n: usize = 3; let (low, mut high) = (price[0], |i| i + n);
    var x: f64 in 0.0..=low or 0, start 1; var on[i in 0..n]: bool;
    var flow[(i, j) in &arcs if i != j, city: String in cities]: u32 in one_of(&sizes);";
const STATEMENTS: [&str; 21] = [
    "#[cfg(test)] var t[k: i32 in -1..1, name: &str in names]: f64 in [0.5, -2, low];",
    "var r[i in 0..n]: u32 in -2^i^2 / (n - 1).max(f(2^n))..if n > 1 { 1 << 2^n } else { [1/2, 3][i] };",
    "var c: f64 in one_of((0..2^n).map(|k| match k { 0 => 1/4, _ => price[2^k] })), start (2^n) as u8;",
    "expr e[i in 0..n - 1] = if i > 0 { e[i - 1] } else { 0 } + price[i - 1].cost * x^-2 / (n % 3);",
    "minimize sum(risk[i, j] * flow[i, j, c] for (i, j) in &arcs, c in cities if c != \"a\");",
    "maximize prod(x + k for k in 0..3).sqrt() - max(on) + min(x, 2).powi(2) * f64::exp(x as f64);",
    "expr f = piecewise(x, &curve) + drag::<f64>(x, &price, n - 1, &[x * i for i in 0..2]).0[1];",
    "expr g = match kind { Kind::A | Kind::B if n > 1 => x, Kind::C(w) => { w * !on[0] } _ => 1e3 };",
    "expr h = spring.energy(x, &on, [x, 1]) + x.clamp(0, 1).hypot(*low) + atan2(x, size_of!(u8));",
    "subject to { cap[i in 0..n]: 0 <= x * on[i] <= 5; x == 2 for i in 0..2; }",
    "subject to { a: if on[0] && !on[1] || n > 2 { x >= 1; b: x <= 2 } else if n == 0 { x == 0 } }",
    "subject to { either { x <= 1 } or { x >= 2 } or { if on[1] { x == 1.5 } }; c: { x <= 9 } }",
    "subject to { flow[arc, city] <= if let Some(v) = top { v } else { 0 } for arc in &arcs; }",
    "subject to { let m = n; for i in 1..m, j in 0..i if j > 0 { let d = x - j; if i == 2 { continue; } r: d <= 5 } }",
    "subject to { for u in &us { match u.kind { A => x <= 1, B { t } if t > 0 => { on[t] || !on[0] } } } }",
    "expr q = dot(on, cov * on - 2 * b) + norm(on / 3 - mean)^2 + max(-a * on) + norm(x - i for i in on.keys());",
    "expr s = sum(on[t] != on[t - 1] for t in 1..n) + price[flow[0, 1, c] + on[0]].cost + (x / 3).floor();",
    "subject to { yield: a * on <= b; if flow[0, 1, c] == 2 && !(x.ceil() < 3) { on[0] } }",
    "minimize x; then maximize sum(on); #[cfg(test)] then minimize abs(x - 1);",
    "subject to { on[0] < on[1]; on[0] != 1; sum(abs(a * on - b)^2) + sum(i for i in 0..n if on[i]) <= sum(price) }",
    "let w = { let x = 2; for on in 0..x { f(&price, on[n - 1]); } match x { n => n } };",
];
const WORDS: &str = "model param var expr let minimize subject to in for if else match either or start as
    sum prod min sqrt piecewise one_of x on flow n i price f64 usize bool self Self crate _ r#in 'a 0 1.5 1e999
    2x 0xff 340282366920938463463374607431768211456 \"s\" 'c' + - * / ^ % ! & | < > = . , ; : # ? @ $
    <= >= == != && || => -> :: .. ..= () [] {}";

fn tokens(text: &str) -> Vec<TokenTree> {
    text.parse::<TokenStream>().unwrap().into_iter().collect()
}

fn expand(model: TokenStream) -> TokenStream {
    crate::expand_models(quote!(minlp #model))
}

fn on_compiler_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(STACK).spawn(test).unwrap().join().unwrap();
}

/// Changes one run of `own`, or of a group inside it.
fn mutate(own: &mut Vec<TokenTree>, random: &mut Rng) {
    let start = random.usize(..=own.len());
    let run = start..own.len().min(start + random.usize(..4));
    let is_group = |token: &&mut TokenTree| matches!(token, TokenTree::Group(_));
    if let Some(TokenTree::Group(group)) = own[start..].iter_mut().take(4).find(is_group)
        && random.u8(..3) > 0
    {
        let mut inner = children(group);
        mutate(&mut inner, random);
        *group = Group::new(group.delimiter(), stream(&inner));
        return;
    }
    let old = &own[run.clone()];
    let times =
        if random.u8(..40) == 0 && stream(old).to_string().len() < 40 { random.usize(..300) } else { 1 };
    let new = match random.u8(..6) {
        0 => Vec::new(),
        1 => std::iter::repeat_n(old, 1 + times).flatten().cloned().collect(),
        2 => {
            let delimiters = [Delimiter::Parenthesis, Delimiter::Bracket, Delimiter::Brace, Delimiter::None];
            let (delimiter, before) = (delimiters[random.usize(..4)], random.usize(..=old.len()));
            (0..times).fold(old[before..].to_vec(), |inner, _| {
                [&old[..before], &[Group::new(delimiter, stream(&inner)).into()]].concat()
            })
        }
        3 => {
            let other = tokens(STATEMENTS[random.usize(..STATEMENTS.len())]);
            other.iter().skip(random.usize(..other.len())).take(random.usize(1..6)).cloned().collect()
        }
        _ => tokens(random.choice(WORDS.split_whitespace().collect::<Vec<_>>()).unwrap()),
    };
    own.splice(run, new);
}

fn mutant(seed: u64) -> TokenStream {
    let mut random = Rng::with_seed(seed);
    let statement = STATEMENTS[random.usize(..STATEMENTS.len())];
    let mut parts = [HEADER, DECLARATIONS, statement].map(tokens);
    for _ in 0..random.usize(1..4) {
        mutate(&mut parts[random.usize(..12).min(2)], &mut random);
    }
    let [header, declarations, statement] = parts.map(|part| stream(&part));
    quote!(#header { #declarations #statement })
}

#[test]
fn the_models_that_are_mutated_have_no_mistake() {
    for statement in STATEMENTS {
        let code = expand(format!("{HEADER} {{ {DECLARATIONS} {statement} }}").parse().unwrap());
        assert!(!code.to_string().contains("compile_error"), "{statement}: {code}");
        assert!(syn::parse2::<syn::File>(code).is_ok(), "{statement}");
    }
}

/// `MINLP_FUZZ_SECONDS=600 cargo test -p minlp-macros mutants -- --nocapture` goes on for ten minutes.
#[test]
fn mutants_expand() {
    let seconds = std::env::var("MINLP_FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    on_compiler_stack(move || {
        let (end, mut slowest) = (Instant::now() + Duration::from_secs(seconds), (Duration::ZERO, 0));
        let check = |&seed: &u64| {
            let start = Instant::now();
            let model = mutant(seed).to_string();
            let size = std::panic::catch_unwind(|| expand(mutant(seed)).to_string().len());
            assert!(size.is_ok_and(|size| size <= MOST_GROWTH * (model.len() + 100)), "{seed}: {model}");
            slowest = slowest.max((start.elapsed(), seed));
        };
        let count = (0..).take_while(|&seed| seed < 300 || Instant::now() < end).inspect(check).count();
        println!("{count} mutants; the slowest took {:?}, from seed {}", slowest.0, slowest.1);
    });
}

#[test]
fn a_model_past_a_limit_is_refused() {
    let nested = |open: &str, close: &str, depth| format!("{}x{}", open.repeat(depth), close.repeat(depth));
    let first_error = |statement: String| {
        let code = expand(format!("model M {{ var x: f64; {statement}; }}").parse().unwrap()).to_string();
        code.split_once("compile_error").map(|(_, message)| message.chars().take(120).collect::<String>())
    };
    on_compiler_stack(move || {
        let shapes = [
            ("minimize ", "(", ")"),
            ("minimize ", "sin(", ")"),
            ("minimize ", "sum(", " for i in 0..2)"),
            ("minimize ", "f(&[", "])"),
            ("minimize ", "x^", ""),
            ("minimize ", "- ", ""),
            ("minimize ", "", ".exp()"),
            ("minimize ", "if a { 1 } else { ", " }"),
            ("param p: ", "Vec<", " >"),
            ("param p: u8 = ", "& ", ""),
            ("param p: u8 = ", "|a| ", ""),
            ("param p: u8 = ", "a[", "]"),
            ("param p: u8 = ", "", " + 1"),
            ("param p: u8 = ", "", ".a"),
        ];
        for (start, open, close) in shapes {
            assert_eq!(first_error(format!("{start}{}", nested(open, close, 20))), None, "{open}{close}");
            for depth in [1000, 10_000] {
                let error = first_error(format!("{start}{}", nested(open, close, depth)));
                assert!(
                    error.as_ref().is_some_and(|error| error.contains("than")),
                    "{open}{close}: {error:?}"
                );
            }
        }
        assert_eq!(first_error(format!("minimize {}", nested("x + ", "", 5000))), None);
        assert!(first_error(format!("minimize {}", nested("x + ", "", 10_001))).unwrap().contains("20000"));
    });
}
