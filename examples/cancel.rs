//! Checks a property on another thread, and cancels it if it takes longer than a second.

use std::sync::mpsc;
use std::time::Duration;

use dpn_verify::{Cancellation, Net, Options, Palette, Report, Verifier};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let net = Net::load("pnml-samples/road-fines.pnml")?;
    let cancellation = Cancellation::default();
    let mut options = Options::default();
    options.timeout = None;
    options.cancellation = Some(cancellation.clone());

    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let answer = Verifier::with_options(&net, options).check("A G E F final");
        _ = sender.send(answer.map(|answer| answer.into_owned()));
    });
    let answer = receiver.recv_timeout(Duration::from_secs(1)).or_else(|_| {
        cancellation.cancel();
        receiver.recv()
    })??;
    print!("{}", answer.to_text(Palette::Plain));
    Ok(())
}
