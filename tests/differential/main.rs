//! Seeded comparisons with a naive checker, and with Z3.
//!
//! `DPN_CASES` sets the number of cases per test, and `DPN_SEED` the first seed.

mod alignments;
mod arithmetic;
#[path = "../support/draft.rs"]
#[allow(dead_code, reason = "shared with the other tests")]
mod draft;
mod expression;
mod guard;
mod interpreted;
mod interpreter;
mod log_rules;
mod logs;
mod loops;
mod methods;
mod mixed;
mod model;
mod nullable;
mod oracle;
mod partial_guards;
mod planted;
mod properties;
mod read_back;
mod repair;
mod rules;
mod soundness;
mod strategies;
mod temporal;
mod witness_logs;
#[cfg(feature = "z3")]
mod z3;

use dpn_verify::{Net, Options, Report};
use fastrand::Rng;
use guard::Sort;
use model::Model;
use oracle::Space;
use serde_json::Value as Json;

/// Runs cases until `usual` of them were compared. A case gives `None` if it has nothing to compare with.
fn cases(usual: u64, case: impl Fn(&mut Rng) -> Option<()> + std::panic::RefUnwindSafe) {
    let setting = |name: &str, usual: u64| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let (wanted, first, mut compared) = (setting("DPN_CASES", usual), setting("DPN_SEED", 0), 0);
    for seed in first..first + 10 + 2 * wanted {
        let result = std::panic::catch_unwind(|| case(&mut Rng::with_seed(seed)))
            .unwrap_or_else(|_| panic!("repeat this with DPN_SEED={seed} DPN_CASES=1"));
        compared += u64::from(result.is_some());
        if compared == wanted {
            return println!("{compared} cases compared, {} skipped", seed + 1 - first - compared);
        }
    }
    panic!("only {compared} cases could be compared");
}

fn listed_model(random: &mut Rng, depth: u8) -> Option<(Model, Space)> {
    let model = Model::random(
        random,
        &[Sort::Small, Sort::Small, Sort::Counter, Sort::Flag, Sort::Text, Sort::Graded],
        depth,
    );
    Space::of(&model).map(|space| (model, space))
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// The result as JSON, once its witnesses have been fired.
fn replayed(net: &Net, result: &impl Report) -> Json {
    let text = result.to_json();
    assert!(net.replay("result", text.as_str()).unwrap().is_valid(), "{text}");
    serde_json::from_str(&text).unwrap()
}

fn outcome(truth: bool) -> dpn_verify::Outcome {
    if truth { dpn_verify::Outcome::Holds } else { dpn_verify::Outcome::Fails }
}
