//! What other solvers call our options. Neither case nor underscores count.

/// Our key, and other keys with the same meaning.
const SYNONYMS: &[(&str, &[&str])] = &[
    ("time_limit", &["timelim", "lim:time", "limits/time", "max_time", "max_wall_time", "seconds"]),
    ("gap", &["mipgap", "mip:gap", "mip_rel_gap", "limits/gap", "rel_gap", "ratio_gap", "optcr", "epsr"]),
    (
        "absolute_gap",
        &["mipgapabs", "mip:gapabs", "absmipgap", "mip_abs_gap", "limits/absgap", "abs_gap", "optca", "epsa"],
    ),
    ("threads", &["tech:threads"]),
    ("seed", &["tech:seed", "random_seed"]),
    ("objective_target", &["bestobjstop"]),
    ("tolerance", &["feastol", "feasibilitytol", "constr_viol_tol"]),
    ("outlev", &["tech:outlev", "outputflag"]),
    ("wantsol", &["tech:wantsol"]),
];

/// Our key, and other keys that serve the same end but mean something else.
const RELATIVES: &[(&str, &[&str])] = &[
    (
        "time_limit",
        &["max_cpu_time", "tm_lim", "max_iter", "iterlim", "nodelim", "nodelimit", "limits/nodes"],
    ),
    ("tolerance", &["tol", "acceptable_tol", "numerics/feastol", "mip_feasibility_tolerance"]),
    ("outlev", &["print_level", "display/verblevel", "loglevel", "msg_lev", "verbose"]),
    ("absolute_gap", &["allowable_gap"]),
];

/// Flags that a user may take for options.
const FLAGS: [&str; 4] = ["json", "plot", "solution", "start"];

/// The one of `keys` that `key` stands for, or an error that names the nearest.
pub fn own_key(key: &str, keys: impl Iterator<Item = &'static str> + Clone) -> Result<&'static str, String> {
    let is_key = |other: &str| letters(other).eq(letters(key));
    let listed_in = |table: &[(&'static str, &[&str])]| {
        table.iter().find(|entry| entry.1.iter().any(|other| is_key(other))).map(|entry| entry.0)
    };
    if let Some(own) = keys.clone().find(|own| is_key(own)).or_else(|| listed_in(SYNONYMS)) {
        return Ok(own);
    }
    if let Some(flag) = FLAGS.into_iter().find(|flag| is_key(flag)) {
        return Err(format!("unknown option `{flag}`: the program has the flag `--{flag}`"));
    }
    let key = super::words::excerpt(key);
    let synonyms = SYNONYMS.iter().flat_map(|&(own, others)| others.iter().map(move |&other| (own, other)));
    let likeness = |spelling: &str| strsim::jaro_winkler(spelling, &key.to_lowercase());
    let nearest = listed_in(RELATIVES).unwrap_or_else(|| {
        let spellings = synonyms.chain(keys.map(|own| (own, own)));
        spellings.max_by(|a, b| likeness(a.1).total_cmp(&likeness(b.1))).unwrap_or_default().0
    });
    Err(format!("unknown option `{key}`: the nearest is `{nearest}`, and `minlp --help` lists them all"))
}

fn letters(key: &str) -> impl Iterator<Item = char> {
    key.chars().filter(|&letter| letter != '_').map(|letter| letter.to_ascii_lowercase())
}
