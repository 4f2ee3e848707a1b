use super::{Budget, Cancellation, Limited, Stop};

/// An amount of work that is large enough for the limits to be checked each time it is spent.
const CHUNK: u64 = super::WORK_BETWEEN_CHECKS;

fn spend_chunks(budget: &Budget, chunks: u64) -> Limited<()> {
    (0..chunks).try_for_each(|_| budget.spend(CHUNK as usize))
}

#[test]
fn an_allowance_may_be_used_up_but_not_exceeded() {
    let budget = Budget::timed(None);
    assert_eq!(budget.within(3 * CHUNK, || spend_chunks(&budget, 3)), Ok(Some(())));
    assert_eq!(budget.within(3 * CHUNK, || spend_chunks(&budget, 100)), Ok(None));
    assert_eq!(budget.work(), (3 + 4) * CHUNK);
    assert!(!budget.is_spent());
}

#[test]
fn the_outer_task_goes_on_after_an_inner_allowance_runs_out() {
    let budget = Budget::timed(None);
    let outer = budget.within(10 * CHUNK, || {
        let inner = budget.within(2 * CHUNK, || spend_chunks(&budget, 100))?;
        spend_chunks(&budget, 7)?;
        Ok(inner)
    });
    assert_eq!(outer, Ok(Some(None)));
    assert_eq!(budget.work(), 10 * CHUNK);
}

#[test]
fn an_inner_allowance_neither_extends_nor_catches_the_outer_one() {
    let budget = Budget::timed(None);
    let outer = budget.within(2 * CHUNK, || budget.within(10 * CHUNK, || spend_chunks(&budget, 5)));
    assert_eq!(outer, Ok(None));
    assert_eq!(budget.work(), 3 * CHUNK);
}

#[test]
fn a_ceiling_that_is_lowered_inside_an_allowance_ends_the_whole_turn() {
    let budget = Budget::timed(None);
    let turn = budget.under_ceiling(100 * CHUNK, || {
        budget.within(50 * CHUNK, || {
            budget.lower_ceiling(CHUNK);
            spend_chunks(&budget, 10)
        })
    });
    assert_eq!(turn, Err(Stop::Allowance));
    assert_eq!(budget.work(), 2 * CHUNK);
    assert!(!budget.is_spent());
}

#[test]
fn work_beyond_the_ceiling_still_counts_against_it() {
    let budget = Budget::timed(None);
    let turn = budget.under_ceiling(CHUNK, || {
        budget.beyond_ceiling(|| spend_chunks(&budget, 5))?;
        Ok(budget.is_spent())
    });
    assert_eq!(turn, Ok(true));
}

#[test]
fn a_search_hides_its_own_failures_and_no_others() {
    let cancellation = Cancellation::default();
    let budget = Budget::timed(None).cancelled_by(Some(cancellation.clone()));
    let search = |chunks| budget.find_within(CHUNK, || spend_chunks(&budget, chunks).map(|()| Some(7)));
    assert_eq!(search(1), Ok(Some(7)));
    assert_eq!(search(2), Ok(None));
    assert_eq!(budget.find_within::<u8>(CHUNK, || Err(Stop::not_linear())), Ok(None));
    cancellation.cancel();
    assert_eq!(search(1), Err(Stop::Cancelled));
}
