//! Nets written in a few lines, as PNML.

use quick_xml::escape::escape;

#[derive(Clone, Default)]
pub struct Draft {
    places: Vec<String>,
    nodes: Vec<String>,
    variables: Vec<String>,
    transitions: usize,
}

impl Draft {
    /// A token on `start` is initial, and one on `end` is final.
    pub fn new() -> Self {
        Self { places: vec!["start".to_owned(), "end".to_owned()], ..Self::default() }
    }

    pub fn variable(&mut self, name: &str, sort: &str, attributes: &str) -> &mut Self {
        self.variables
            .push(format!("<variable type=\"java.lang.{sort}\" {attributes}><name>{name}</name></variable>"));
        self
    }

    /// `tool_data` has further attributes that only we read, such as `start='null'`.
    pub fn nullable(&mut self, name: &str, sort: &str, attributes: &str, tool_data: &str) -> &mut Self {
        let tool = format!("<toolspecific tool='dpn-verify' version='1' nullable='true' {tool_data}/>");
        self.variables.push(format!(
            "<variable type=\"java.lang.{sort}\" {attributes}><name>{name}</name>{tool}</variable>"
        ));
        self
    }

    pub fn place(&mut self, id: &str) -> &mut Self {
        // The families have thousands of places, and name each again soon after its first use.
        if !self.places.iter().rev().any(|known| known == id) {
            self.places.push(id.to_owned());
        }
        self
    }

    pub fn arc(&mut self, source: &str, target: &str, content: &str) -> &mut Self {
        self.nodes.push(format!(
            "<arc id=\"arc{}\" source=\"{source}\" target=\"{target}\">{content}</arc>",
            self.nodes.len()
        ));
        self
    }

    /// Adds the transition `t0`, `t1` and so on. Places are separated by spaces.
    pub fn step(&mut self, inputs: &str, outputs: &str, guard: &str) -> &mut Self {
        self.writing(inputs, outputs, guard, &[])
    }

    pub fn writing(&mut self, inputs: &str, outputs: &str, guard: &str, writes: &[String]) -> &mut Self {
        let (id, writes) = (
            format!("t{}", self.transitions),
            writes
                .iter()
                .map(|name| format!("<writeVariable>{name}</writeVariable>"))
                .collect::<Vec<_>>()
                .concat(),
        );
        self.transitions += 1;
        self.nodes.push(format!(
            "<transition id=\"{id}\" guard=\"{}\"><name><text>{id}</text></name>{writes}</transition>",
            escape(guard).replace("&apos;", "'")
        ));
        inputs.split_whitespace().for_each(|place| _ = self.place(place).arc(place, &id, ""));
        outputs.split_whitespace().for_each(|place| _ = self.place(place).arc(&id, place, ""));
        self
    }

    pub fn pnml(&self) -> String {
        let place = |id: &String| match id.as_str() {
            "start" => {
                "<place id=\"start\"><initialMarking><text>1</text></initialMarking></place>".to_owned()
            }
            "end" => "<place id=\"end\"><finalMarking><text>1</text></finalMarking></place>".to_owned(),
            _ => format!("<place id=\"{id}\"/>"),
        };
        let nodes: Vec<String> = self.places.iter().map(place).chain(self.nodes.iter().cloned()).collect();
        format!(
            "<pnml><net id=\"net\"><page id=\"page\">\n{}\n</page><variables>\n{}\n</variables></net></pnml>\n",
            nodes.join("\n"),
            self.variables.join("\n")
        )
    }
}
