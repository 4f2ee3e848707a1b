//! Pictures of nets that have no coordinates.

use crate::families::{Family, Health};
use crate::generated::stored;
use crate::measure::{head, measure};

pub fn pictures() {
    head("Layouts", &["Family", "100, ms", "×", "MB", "1000, ms", "×", "MB"]);
    let families = [
        ("shortcuts", Family::Shortcuts),
        ("parallel", Family::Parallel),
        ("sequence", Family::Sequence),
        ("table", Family::Table),
        ("mined", Family::Mined(1)),
    ];
    for (name, family) in families {
        let [small, large] = [100, 1000].map(|size| {
            measure(&["convert", stored(family, size, Health::Sound).to_str().unwrap(), "--to", "svg"], 0)
        });
        println!("| {name} | {small} | {large} |");
    }
}
