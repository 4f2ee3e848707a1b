//! The cases and the moves of a result, in columns that numpy takes without a Python object per cell.

use std::collections::HashMap;

use dpn_verify::{AlignedCase, Conformance, Value, VariableRef};

/// Stands for a missing integer or text.
const MISSING: i64 = -1;

/// A column's name, the type of its cells, their little-endian bytes, and the texts that the cells of a text column
/// are indices of.
pub type Column = (String, &'static str, Vec<u8>, Vec<String>);

#[derive(Default)]
struct Integers(Vec<u8>);

impl Integers {
    fn push(&mut self, number: Option<i64>) {
        self.0.extend(number.unwrap_or(MISSING).to_le_bytes());
    }

    fn named(self, name: &str) -> Column {
        (name.to_owned(), "integer", self.0, Vec::new())
    }
}

#[derive(Default)]
struct Texts {
    indices: Integers,
    known: HashMap<String, i64>,
    /// Neighbouring cells are often equal, and then need no hashing.
    last: Option<(String, i64)>,
}

impl Texts {
    fn index(&mut self, text: &str) -> i64 {
        if let Some((last, index)) = &self.last
            && last == text
        {
            return *index;
        }
        let next = self.known.len() as i64;
        let index = self
            .known
            .get(text)
            .copied()
            .unwrap_or_else(|| *self.known.entry(text.to_owned()).or_insert(next));
        let last = self.last.get_or_insert_default();
        text.clone_into(&mut last.0);
        last.1 = index;
        index
    }

    fn push(&mut self, text: Option<&str>) {
        let index = text.map(|text| self.index(text));
        self.indices.push(index);
    }

    fn named(self, name: &str) -> Column {
        let mut texts = vec![String::new(); self.known.len()];
        for (text, index) in self.known {
            texts[index as usize] = text;
        }
        (name.to_owned(), "text", self.indices.0, texts)
    }
}

/// The columns of the command's CSV.
pub fn cases(result: &Conformance<'_>) -> Vec<Column> {
    let texts = |name: &str, cell: &dyn Fn(AlignedCase<'_>, &mut Texts)| {
        let mut column = Texts::default();
        result.cases().for_each(|case| cell(case, &mut column));
        column.named(name)
    };
    let costs = |name: &str, cost: fn(AlignedCase<'_>) -> Option<u32>| {
        let mut column = Integers::default();
        result.cases().for_each(|case| column.push(cost(case).map(i64::from)));
        column.named(name)
    };
    let fitness = result.cases().flat_map(|case| case.fitness().unwrap_or(f64::NAN).to_le_bytes());
    let mut columns = vec![
        texts("case", &|case, column| column.push(Some(case.id()))),
        texts("status", &|case, column| column.push(Some(case.status()))),
        costs("cost", |case| case.cost()),
        ("fitness".to_owned(), "float", fitness.collect(), Vec::new()),
        costs("cost_at_least", |case| Some(case.cost_bounds().0)),
        costs("cost_at_most", |case| case.cost_bounds().1),
        texts("causes", &|case, column| column.push(Some(&case.causes().join("; ")))),
    ];
    for (index, rule) in result.rules().enumerate() {
        let name = format!("rule:{}", rule.name().unwrap_or(rule.formula()));
        columns
            .push(texts(&name, &|case, column| column.push(Some(case.judgement(index).outcome().as_str()))));
    }
    columns
}

fn names(changed: &[(VariableRef<'_>, &Value)]) -> String {
    changed.iter().map(|(variable, _)| variable.name()).collect::<Vec<_>>().join(", ")
}

/// A row per move. Changed inputs get a row too, so that the costs of a case's rows add up to its cost.
pub fn moves(result: &Conformance<'_>) -> Vec<Column> {
    let (mut texts, mut events, mut costs) =
        (<[Texts; 7]>::default(), Integers::default(), Integers::default());
    let mut add_row = |cells: [Option<&str>; 7], event: Option<usize>, cost: usize| {
        texts.iter_mut().zip(cells).for_each(|(column, cell)| column.push(cell));
        events.push(event.map(|event| event as i64));
        costs.push(Some(cost as i64));
    };
    for case in result.cases() {
        let (id, inputs) = (Some(case.id()), case.changed_inputs());
        if !inputs.is_empty() {
            let (changed, causes) = (names(&inputs), case.causes_at(None).join("; "));
            add_row([id, Some("input"), None, None, None, Some(&changed), Some(&causes)], None, inputs.len());
        }
        for (index, step) in case.moves().into_iter().enumerate() {
            let (changed, causes) = (names(&step.changed), case.causes_at(Some(index)).join("; "));
            let transition = step.transition.map(|transition| transition.id());
            let label = step
                .transition
                .filter(|transition| !transition.is_silent())
                .map(|transition| transition.name());
            let cells = [
                id,
                Some(step.kind.as_str()),
                step.activity,
                transition,
                label,
                Some(&changed),
                Some(&causes),
            ];
            add_row(cells, step.event, step.cost as usize);
        }
    }
    let [case, kind, activity, transition, label, changed, causes] = texts;
    vec![
        case.named("case"),
        kind.named("kind"),
        events.named("event"),
        activity.named("activity"),
        transition.named("transition"),
        label.named("label"),
        costs.named("cost"),
        changed.named("changed"),
        causes.named("causes"),
    ]
}
