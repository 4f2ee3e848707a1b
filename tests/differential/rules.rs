//! The Declare rules, read off every run of small nets.

use dpn_verify::Verifier;

use crate::guard::{Guards, Term};
use crate::model::Labels;
use crate::oracle::{Configuration, Space};
use crate::{cases, listed_model, outcome, replayed};

/// Per visible step, whether it is the first activity, and whether it is the second.
type Trace = [[bool; 2]];

pub const RULES: [&str; 16] = [
    "existence",
    "absence",
    "responded_existence",
    "coexistence",
    "not_coexistence",
    "response",
    "alternate_response",
    "chain_response",
    "precedence",
    "alternate_precedence",
    "chain_precedence",
    "succession",
    "alternate_succession",
    "chain_succession",
    "not_succession",
    "not_chain_succession",
];

pub fn holds(rule: &str, trace: &Trace) -> bool {
    let [some_a, some_b] = [0, 1].map(|which| trace.iter().any(|step| step[which]));
    let mut after_a = (0..trace.len()).filter(|&at| trace[at][0]).map(|at| &trace[at + 1..]);
    let is_b = |step: Option<&[bool; 2]>| step.is_some_and(|step| step[1]);
    match rule {
        "existence" => some_a,
        "absence" => !some_a,
        "responded_existence" => !some_a || some_b,
        "coexistence" => some_a == some_b,
        "not_coexistence" => !(some_a && some_b),
        "response" => after_a.all(|rest| rest.iter().any(|step| step[1])),
        "alternate_response" => after_a.all(|rest| is_b(rest.iter().find(|step| step[0] || step[1]))),
        "chain_response" => after_a.all(|rest| is_b(rest.first())),
        "not_succession" => after_a.all(|rest| rest.iter().all(|step| !step[1])),
        "not_chain_succession" => after_a.all(|rest| !is_b(rest.first())),
        _ if rule.ends_with("precedence") => {
            let mirrored: Vec<[bool; 2]> = trace.iter().rev().map(|&[a, b]| [b, a]).collect();
            holds(&rule.replace("precedence", "response"), &mirrored)
        }
        _ => ["response", "precedence"].iter().all(|half| holds(&rule.replace("succession", half), trace)),
    }
}

/// Every run that ends final or stuck, as its transitions with their targets. `None` if there are too many.
fn runs(space: &Space) -> Option<Vec<Vec<(usize, usize)>>> {
    let good = space.leading_to(Configuration::is_final);
    let mut open: Vec<(usize, Vec<(usize, usize)>)> = (0..space.initial).map(|at| (at, Vec::new())).collect();
    let mut runs = Vec::new();
    while let Some((at, run)) = open.pop() {
        if run.len() > 30 || runs.len() > 5000 {
            return None;
        }
        open.extend(space.leaving(at).map(|edge| (edge.1, [&run[..], &[edge]].concat())));
        if space.configurations[at].is_final() || !good[at] {
            runs.push(run);
        }
    }
    Some(runs)
}

#[test]
fn rules_have_their_usual_meaning() {
    cases(150, |random| {
        let usable = |_| {
            let (model, space) = listed_model(random, 3)?;
            let labels = Labels::random(random, &model);
            let runs =
                runs(&space).filter(|_| ['a', 'b'].iter().all(|&label| labels.0.contains(&Some(label))))?;
            Some((model, space, labels, runs))
        };
        let (model, space, labels, runs) = (0..20).find_map(usable)?;
        let conditions = [0, 1].map(|_| {
            if random.bool() {
                Term::TRUE
            } else {
                Guards { random, sorts: &model.sorts, writes: &[] }.atom()
            }
        });
        let step = |&(transition, target): &(usize, usize)| {
            let label = labels.0[transition]?;
            Some([0, 1].map(|which| {
                label == ['a', 'b'][which]
                    && conditions[which].holds(&space.configurations[target].values, &[])
            }))
        };
        let traces: Vec<Vec<[bool; 2]>> =
            runs.iter().map(|run| run.iter().filter_map(step).collect()).collect();
        let net = labels.net(&model);
        let mut verifier = Verifier::new(&net);
        for (index, rule) in RULES.into_iter().enumerate() {
            let second = if index < 2 { String::new() } else { format!(", b when {}", conditions[1]) };
            let text = format!("{rule}(a when {}{second})", conditions[0]);
            let truths: Vec<bool> = traces.iter().map(|trace| holds(rule, trace)).collect();
            for (property, never) in [(text.clone(), false), (format!("!{text}"), true)] {
                let answer = verifier.check(&property).unwrap();
                assert_eq!(
                    answer.outcome(),
                    outcome(!truths.contains(&never)),
                    "{property} {:?} {}",
                    labels.0,
                    model.pnml()
                );
                replayed(&net, &answer);
            }
        }
        Some(())
    });
}
