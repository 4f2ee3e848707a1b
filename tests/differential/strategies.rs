//! Repairs that loosen or change guards, against enumeration.

use dpn_verify::{Options, ReadOptions, Repair, RepairOptions, RepairOutcome, Strategy};

use crate::cases;
use crate::guard::{Sort, Term};
use crate::model::{Model, load};
use crate::oracle::{Configuration, Space};
use crate::repair::kept;

type Firing<'s> = (&'s Configuration, usize, &'s Configuration);

fn firings(space: &Space) -> Vec<Firing<'_>> {
    space
        .edges
        .iter()
        .map(|&(source, transition, target)| {
            (&space.configurations[source], transition, &space.configurations[target])
        })
        .collect()
}

fn unguarded(model: &Model, free: impl IntoIterator<Item = usize>) -> Model {
    let mut model = model.clone();
    for index in free {
        model.transitions[index].guard = Term::TRUE;
    }
    model
}

/// Whether someone who may allow or refuse each firing of the `free` transitions, except those that are `owed`, can make the
/// net sound with the `needed` transitions alive.
fn can_be_controlled(model: &Model, free: &[usize], owed: &[Firing<'_>], needed: &[String]) -> bool {
    let mut space = Space::of(&unguarded(model, free.iter().copied())).unwrap();
    let forced: Vec<(usize, usize, usize)> = space
        .edges
        .iter()
        .zip(firings(&space))
        .filter(|(_, own)| !free.contains(&own.1) || owed.contains(own))
        .map(|entry| *entry.0)
        .collect();
    let mut safe: Vec<bool> = space.configurations.iter().map(|own| !own.overshoots()).collect();
    loop {
        space.edges.retain(|edge| safe[edge.0] && safe[edge.2]);
        let mut next = space.leading_to(Configuration::is_final);
        for edge in &forced {
            next[edge.0] &= safe[edge.2];
        }
        next.iter_mut().zip(&safe).for_each(|(next, safe)| *next &= safe);
        if next == safe {
            break;
        }
        safe = next;
    }
    let mut is_reached: Vec<bool> = (0..safe.len()).map(|index| index < space.initial).collect();
    while let Some(edge) = space.edges.iter().find(|edge| is_reached[edge.0] && !is_reached[edge.2]) {
        is_reached[edge.2] = true;
    }
    space.edges.retain(|edge| is_reached[edge.0]);
    !safe[..space.initial].contains(&false)
        && space.never_into(model, &safe).iter().all(|id| !needed.contains(id))
}

fn compare(strategy: Strategy) {
    cases(100, |random| {
        let unsound = |_| {
            let model = Model::random(random, &[Sort::Small, Sort::Small, Sort::Flag, Sort::Graded], 2);
            let widest = Space::of(&unguarded(&model, 0..model.transitions.len()))
                .filter(|space| space.edges.len() < 800)?;
            let space = Space::of(&model)?;
            space.leading_to(Configuration::is_final).contains(&false).then_some((model, space, widest))
        };
        let (model, space, widest) = (0..20).find_map(unsound)?;
        let (text, count) = (model.pnml(), model.transitions.len());
        let mut wishes = RepairOptions::default();
        wishes.strategy = strategy;
        let repair =
            Repair::with("random", text.as_bytes(), &ReadOptions::default(), &Options::default(), &wishes)
                .unwrap();
        let owed = if strategy == Strategy::Loosen { firings(&space) } else { Vec::new() };
        let removed: Vec<&str> = repair.removed().iter().map(|own| own.id()).collect();
        let needed: Vec<String> = (0..count)
            .map(|index| format!("t{index}"))
            .filter(|id| !removed.contains(&id.as_str()))
            .collect();
        let Ok(bytes) = repair.bytes() else {
            let all: Vec<usize> = (0..count).collect();
            assert!(
                repair.outcome() == RepairOutcome::Unknown
                    || !can_be_controlled(&model, &all, &owed, &needed),
                "{text}"
            );
            return (repair.outcome() == RepairOutcome::Impossible).then_some(());
        };
        let (after, is_reached) = kept(&model, &widest, &load(std::str::from_utf8(bytes).unwrap()));
        let good = after.leading_to(Configuration::is_final);
        assert!((0..good.len()).all(|index| !is_reached[index] || (good[index] && !after.configurations[index].overshoots())), "{text}");
        assert_eq!(after.never_into(&model, &is_reached), removed, "{text}");
        let allowed = firings(&after);
        assert!(
            owed.iter().all(|firing| allowed.contains(firing))
                && (strategy != Strategy::Loosen || removed.is_empty()),
            "{text}"
        );
        let fewer = repair.changes().len().checked_sub(1).filter(|_| repair.is_least());
        for set in (0..1_u32 << count).filter(|set| Some(set.count_ones() as usize) == fewer) {
            let free: Vec<usize> = (0..count).filter(|index| set >> index & 1 == 1).collect();
            assert!(!can_be_controlled(&model, &free, &owed, &needed), "{free:?} would do in {text}");
        }
        Some(())
    });
}

#[test]
fn loosened_nets_are_sound_keep_every_run_and_change_the_fewest_guards() {
    compare(Strategy::Loosen);
}

#[test]
fn the_best_repairs_are_sound_and_change_the_fewest_guards() {
    compare(Strategy::Best);
}
