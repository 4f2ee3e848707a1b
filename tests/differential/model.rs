//! Random nets: structured ones, so that many are sound, with a few arcs thrown in.

use dpn_verify::{Net, ReadOptions};
use fastrand::Rng;

use crate::draft::Draft;
use crate::guard::{Guards, Sort, Term};

pub const START: usize = 0;
pub const END: usize = 1;

#[derive(Clone, Debug)]
pub struct Transition {
    pub inputs: Vec<usize>,
    pub outputs: Vec<usize>,
    pub inhibitor: Option<usize>,
    pub reset: Option<usize>,
    pub guard: Term,
    pub writes: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Model {
    pub places: usize,
    pub sorts: Vec<Sort>,
    pub transitions: Vec<Transition>,
    /// Places, each with the most tokens that it can hold.
    pub capacities: Vec<(usize, u8)>,
}

pub fn place_name(place: usize) -> String {
    match place {
        START => "start".to_owned(),
        END => "end".to_owned(),
        _ => format!("p{place}"),
    }
}

impl Model {
    pub fn random(random: &mut Rng, sorts: &[Sort], depth: u8) -> Self {
        let mut own: Vec<Sort> =
            (0..random.usize(1..=3)).map(|_| sorts[random.usize(..sorts.len())]).collect();
        own.truncate(if own.contains(&Sort::Counter) || own.iter().all(|&sort| sort == Sort::Text) {
            2
        } else {
            3
        });
        let mut model = Self { places: 2, sorts: own, transitions: Vec::new(), capacities: Vec::new() };
        model.block(random, (START, END), depth);
        while random.u8(..3) == 0 {
            let (place, count) = (random.usize(..model.places), model.transitions.len());
            let transition = &mut model.transitions[random.usize(..count)];
            match random.u8(..8) {
                0 => transition.inhibitor = Some(place),
                1 => transition.reset = Some(place),
                2 => transition.inputs.push(place),
                3 => transition.outputs.clear(),
                4 | 5 => transition.outputs.push(place),
                _ => transition.outputs = vec![place],
            }
        }
        model
    }

    /// A loop that moves an integer and a real together, though no comparison in it relates them.
    pub fn mixed_loop(random: &mut Rng, mut sorts: [Sort; 2]) -> Self {
        use crate::guard::apply;
        let real = random.usize(..2);
        sorts.swap(1, real);
        let mut model =
            Self { places: 2, sorts: sorts.to_vec(), transitions: Vec::new(), capacities: Vec::new() };
        let (entry, inside) = (model.place(), model.place());
        model.step(random, vec![START], vec![entry]);
        let mut add = |from, to, guard, writes| {
            let (inputs, outputs) = (vec![from], vec![to]);
            model.transitions.push(Transition {
                inputs,
                outputs,
                inhibitor: None,
                reset: None,
                guard,
                writes,
            });
        };
        add(entry, inside, apply("<=", Term::New(real), Term::Number(random.i8(0..3).into())), vec![real]);
        let [first, second] = [0, 1].map(|variable| {
            let grown = apply("+", Term::Old(variable), Term::Number(random.i8(1..3).into()));
            apply("==", Term::New(variable), grown)
        });
        add(inside, inside, apply("&&", first, second), vec![0, 1]);
        add(inside, END, Guards { random, sorts: &sorts, writes: &[] }.formula(1), Vec::new());
        model
    }

    /// One transition from the start to the end, with a larger guard.
    pub fn single_step(random: &mut Rng, sorts: Vec<Sort>, writes: Vec<usize>) -> Self {
        let guard = Guards { random, sorts: &sorts, writes: &writes }.formula(3);
        Self {
            places: 2,
            capacities: Vec::new(),
            sorts,
            transitions: vec![Transition {
                inputs: vec![START],
                outputs: vec![END],
                inhibitor: None,
                reset: None,
                guard,
                writes,
            }],
        }
    }

    fn place(&mut self) -> usize {
        self.places += 1;
        self.places - 1
    }

    fn step(&mut self, random: &mut Rng, inputs: Vec<usize>, outputs: Vec<usize>) {
        let writes: Vec<usize> = (0..self.sorts.len()).filter(|_| random.u8(..4) == 0).collect();
        let guard = if random.u8(..5) < 2 + u8::from(writes.is_empty()) {
            Term::TRUE
        } else {
            Guards { random, sorts: &self.sorts, writes: &writes }.formula(1)
        };
        self.transitions.push(Transition { inputs, outputs, inhibitor: None, reset: None, guard, writes });
    }

    fn counting_loop(&mut self, random: &mut Rng, place: usize) {
        let Some(counter) = self.sorts.iter().position(|&sort| matches!(sort, Sort::Counter | Sort::Integer))
        else {
            return;
        };
        let growth = crate::guard::apply("+", Term::Old(counter), Term::Number(random.i8(1..3).into()));
        let condition = Guards { random, sorts: &self.sorts, writes: &[] }.atom();
        let guard = crate::guard::apply(
            "&&",
            crate::guard::apply("==", Term::New(counter), growth),
            if random.bool() { Term::TRUE } else { condition },
        );
        let via = if random.bool() { place } else { self.place() };
        self.transitions.push(Transition {
            inputs: vec![place],
            outputs: vec![via],
            inhibitor: None,
            reset: None,
            guard,
            writes: vec![counter],
        });
        if via != place {
            self.step(random, vec![via], vec![place]);
        }
    }

    fn block(&mut self, random: &mut Rng, (from, to): (usize, usize), depth: u8) {
        match if depth == 0 { 0 } else { random.u8(..10) } {
            0 => self.step(random, vec![from], vec![to]),
            1..=3 => {
                let middle = self.place();
                self.block(random, (from, middle), depth - 1);
                self.block(random, (middle, to), depth - 1);
                if random.bool() {
                    self.counting_loop(random, middle);
                }
            }
            4 | 5 => (0..2).for_each(|_| self.block(random, (from, to), depth - 1)),
            6 => {
                let middle = self.place();
                self.block(random, (from, middle), depth - 1);
                self.step(random, vec![middle], vec![from]);
                self.step(random, vec![middle], vec![to]);
            }
            _ => {
                let branches: Vec<(usize, usize)> = (0..2).map(|_| (self.place(), self.place())).collect();
                self.step(random, vec![from], branches.iter().map(|ends| ends.0).collect());
                branches.iter().for_each(|&ends| self.block(random, ends, depth - 1));
                self.step(random, branches.iter().map(|ends| ends.1).collect(), vec![to]);
            }
        }
    }

    pub fn pnml(&self) -> String {
        let mut draft = Draft::new();
        (0..self.places).for_each(|place| _ = draft.place(&place_name(place)));
        for (index, (sort, bounds)) in self.sorts.iter().map(|sort| sort.declaration()).enumerate() {
            draft.variable(&format!("v{index}"), sort, bounds);
        }
        for (index, own) in self.transitions.iter().enumerate() {
            let [inputs, outputs] = [&own.inputs, &own.outputs]
                .map(|places| places.iter().copied().map(place_name).collect::<Vec<_>>().join(" "));
            draft.writing(
                &inputs,
                &outputs,
                &own.guard.to_string(),
                &own.writes.iter().map(|index| format!("v{index}")).collect::<Vec<_>>(),
            );
            for (place, kind) in [(own.inhibitor, "inhibitor"), (own.reset, "reset")] {
                place.into_iter().for_each(|place| {
                    _ = draft.arc(
                        &place_name(place),
                        &format!("t{index}"),
                        &format!("<arctype><text>{kind}</text></arctype>"),
                    )
                });
            }
        }
        self.capacities.iter().fold(draft.pnml(), |text, &(place, most)| {
            let start = text.find(&format!("<place id=\"{}\"", place_name(place))).unwrap();
            let (before, after) = text.split_at(start + text[start..].find('>').unwrap() + 1);
            let capacity = format!("<capacity><value>{most}</value></capacity>");
            match before.strip_suffix("/>") {
                Some(tag) => format!("{tag}>{capacity}</place>{after}"),
                None => format!("{before}{capacity}{after}"),
            }
        })
    }

    pub fn net(&self) -> Net {
        load(&self.pnml())
    }
}

pub fn load(text: &str) -> Net {
    Net::from_bytes("random", text, &ReadOptions::default()).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Per transition, one of a few labels, or none for a silent one.
pub struct Labels(pub Vec<Option<char>>);

impl Labels {
    pub fn random(random: &mut Rng, model: &Model) -> Self {
        Self(model.transitions.iter().map(|_| (random.u8(..4) > 0).then(|| random.char('a'..='c'))).collect())
    }

    pub fn net(&self, model: &Model) -> Net {
        let mut text = model.pnml();
        for (index, label) in self.0.iter().enumerate() {
            text = match label {
                Some(label) => text.replace(&format!("<text>t{index}<"), &format!("<text>{label}<")),
                None => {
                    text.replace(&format!("id=\"t{index}\""), &format!("id=\"t{index}\" invisible=\"true\""))
                }
            };
        }
        load(&text)
    }
}
