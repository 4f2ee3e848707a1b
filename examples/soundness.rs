//! Verifies a file, and reads the result as data: `cargo run --example soundness pnml-samples/road-fines.pnml`.

use dpn_verify::{Error, Net, Notion, Verifier};

fn main() -> Result<(), Error> {
    let path = std::env::args().nth(1).unwrap_or_else(|| "pnml-samples/order.pnml".to_owned());
    let net = Net::load(path)?;
    let result = Verifier::new(&net).soundness(Notion::Classical)?;
    println!("{} transitions, {}", net.transitions().len(), result.verdict().as_str());

    for stuck in result.stuck() {
        println!("stuck in {}", stuck.marking());
        if let Some(condition) = stuck.condition() {
            println!("  when {condition}");
        }
        for step in stuck.witness().steps().take(20) {
            let written: Vec<String> = step
                .written()
                .iter()
                .map(|(variable, value)| format!("{} = {value}", variable.name()))
                .collect();
            println!("  after {} {}", step.transition().name(), written.join(", "));
        }
        for blocked in stuck.blocked() {
            println!("  {} needs {}", blocked.transition.name(), blocked.needs);
        }
    }
    for (transition, cause) in result.dead_transitions() {
        println!("{} is dead; cause: {}", transition.name(), cause.as_str());
    }
    Ok(())
}
