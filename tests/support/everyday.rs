//! The models with everyday arithmetic, each with its verdict.

use super::draft::Draft;

pub struct Model {
    pub name: String,
    pub is_sound: bool,
    pub pnml: String,
}

/// Those in files of their own, whose first comment starts with the verdict, and then those of the list.
pub fn models() -> Vec<Model> {
    let mut paths: Vec<_> =
        std::fs::read_dir("tests/cases/arithmetic").unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let mut models = Vec::new();
    for path in paths {
        let pnml = std::fs::read_to_string(&path).unwrap();
        let is_sound = pnml.split_once("<!--").unwrap().1.trim_start().starts_with("sound");
        models.push(Model { name: path.file_stem().unwrap().to_str().unwrap().to_owned(), is_sound, pnml });
    }
    models.extend(include_str!("../cases/everyday.txt").split("\n\n").skip(1).map(listed));
    models
}

fn listed(block: &str) -> Model {
    let mut lines = block.lines();
    let (name, verdict) = lines.next().unwrap().split_once(' ').unwrap();
    let mut draft = Draft::new();
    for declaration in lines.next().unwrap().split(", ") {
        let words: Vec<&str> = declaration.split(' ').collect();
        draft.variable(words[0], words[1], &words[2..].join(" "));
    }
    for line in lines {
        let (arcs, guard) = line.split_once(':').unwrap();
        let (inputs, outputs) = arcs.split_once('>').unwrap();
        draft.step(inputs, outputs, guard.trim());
    }
    Model { name: name.to_owned(), is_sound: verdict == "sound", pnml: draft.pnml() }
}
