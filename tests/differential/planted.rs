//! One slip is planted in a sound net, and `best` should find the guard that was there.

use dpn_verify::{
    Net, Notion, Options, Outcome, ReadOptions, Repair, RepairOptions, Strategy, Verdict, Verifier,
};
use fastrand::Rng;

use crate::draft::Draft;
use crate::model::load;

/// Input place, output place and guard.
type Step = (String, String, String);

/// A few decisions in a row, some of which can go back.
fn decisions(random: &mut Rng) -> (Draft, Vec<Step>) {
    let (mut draft, mut steps, count) = (Draft::new(), Vec::new(), random.usize(2..5));
    let place = |index: usize| match index {
        0 => "start".to_owned(),
        _ if index == count => "end".to_owned(),
        _ => format!("p{index}"),
    };
    for index in 0..count {
        let (x, y, low) = (format!("x{index}"), format!("y{index}"), 10 * random.u32(1..50));
        let high = low + 10 * random.u32(1..50);
        let [below, above] = random.choice([["<", ">="], ["<=", ">"]]).unwrap();
        let number = random.choice(["Long", "Double"]).unwrap();
        let (sort, write, branches) = match random.u8(..4) {
            0 => (
                number,
                format!("{x}' >= 0"),
                vec![format!("{x} {below} {low}"), format!("{x} {above} {low}")],
            ),
            1 => (
                number,
                format!("{x}' >= 0"),
                vec![
                    format!("{x} {below} {low}"),
                    format!("{x} {above} {low} && {x} < {high}"),
                    format!("{x} >= {high}"),
                ],
            ),
            2 => (
                number,
                format!("{x}' >= 0 && {y}' >= 0"),
                vec![
                    format!("{x} {below} {low} && {y} <= {high}"),
                    format!("{x} {above} {low} || {y} > {high}"),
                ],
            ),
            _ => (
                "String",
                format!(r#"{x}' == "paid" || {x}' == "open" || {x}' == "void""#),
                ["paid", "open", "void"].map(|word| format!(r#"{x} == "{word}""#)).to_vec(),
            ),
        };
        draft.variable(&x, sort, "").variable(&y, number, "");
        steps.push((place(index), format!("d{index}"), write));
        for (branch, guard) in branches.into_iter().enumerate() {
            let goes_back = branch == 1 && index > 0 && random.u8(..3) == 0;
            steps.push((format!("d{index}"), place(index + usize::from(!goes_back)), guard));
        }
    }
    (draft, steps)
}

fn pnml(mut draft: Draft, steps: &[Step]) -> String {
    steps.iter().for_each(|(from, to, guard)| _ = draft.step(from, to, guard));
    draft.pnml()
}

fn with_slip(random: &mut Rng, guard: &str) -> String {
    const OPERATORS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];
    let mut words: Vec<String> = guard.split(' ').map(str::to_owned).collect();
    let at = random.usize(..words.len());
    let word = words[at].clone();
    if OPERATORS.contains(&word.as_str()) {
        words[at] =
            random.choice(&OPERATORS[if guard.contains('"') { 4.. } else { 0.. }]).unwrap().to_string();
    } else if let Ok(number) = word.parse::<i32>() {
        words[at] = random
            .choice([number * 10, number / 10, number + 1, number - 1, number + 50])
            .unwrap()
            .to_string();
    } else if word.starts_with('"') {
        words[at].insert(random.usize(1..word.len()), random.lowercase());
    }
    words.join(" ")
}

/// On the values that get there.
fn are_equivalent(net: &Net, (place, _, guard): &Step, other: &str) -> bool {
    let property = format!("A G (@{place} -> (({guard}) -> ({other})) && (({other}) -> ({guard})))");
    guard == other
        || Verifier::new(net).check(&property).is_ok_and(|answer| answer.outcome() == Outcome::Holds)
}

#[test]
fn nine_of_ten_slips_are_undone_by_one_of_the_first_three_repairs() {
    let (mut random, mut planted, mut restored) = (Rng::with_seed(0), 0, 0);
    let mut wishes = RepairOptions::default();
    wishes.strategy = Strategy::Best;
    while planted < 200 {
        let (draft, steps) = decisions(&mut random);
        let (mut faulty, at) = (steps.clone(), random.usize(..steps.len()));
        faulty[at].2 = with_slip(&mut random, &steps[at].2);
        let (sound, text) = (load(&pnml(draft.clone(), &steps)), pnml(draft, &faulty));
        if Verifier::new(&load(&text)).soundness(Notion::Classical).unwrap().verdict() == Verdict::Sound {
            continue;
        }
        let repair =
            Repair::with("planted", text.as_bytes(), &ReadOptions::default(), &Options::default(), &wishes)
                .unwrap();
        let is_undone = repair.alternatives().iter().take(3).any(|changes| {
            matches!(changes[..], [own] if own.transition.id() == format!("t{at}") && are_equivalent(&sound, &steps[at], own.after))
        });
        if !is_undone {
            println!("missed `{}` for `{}`", steps[at].2, faulty[at].2);
        }
        planted += 1;
        restored += usize::from(is_undone);
    }
    println!("{restored} of {planted} were restored");
    assert!(restored >= 180);
}
