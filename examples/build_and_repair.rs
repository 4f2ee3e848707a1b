//! Builds a net with a gap between two guards, and repairs it.

use dpn_verify::{
    DeadTransitions, Error, NetBuilder, NewTransition, NewVariable, Options, ReadOptions, Repair, Sort,
};

fn main() -> Result<(), Error> {
    let pnml = NetBuilder::new("claim")
        .places(["start", "filed", "end"])
        .variable(NewVariable::new("damage", Sort::Real))
        .transition(NewTransition::new("file").from("start").to("filed").guard("damage' > 0"))
        .transition(NewTransition::new("pay").from("filed").to("end").guard("damage < 500"))
        .transition(NewTransition::new("assess").from("filed").to("end").guard("damage > 500"))
        .to_pnml();
    let repair = Repair::new(
        "claim",
        pnml.as_bytes(),
        &ReadOptions::default(),
        &Options::default(),
        DeadTransitions::Remove,
    )?;
    println!("{}", repair.outcome().as_str());
    for change in repair.changes() {
        println!("{}: {} becomes {}", change.transition.name(), change.before, change.after);
    }
    Ok(())
}
